"""Marking what students hand in. Each kind of work is read into answers, which are compared with the reference's.

quantities, conventions              what can be computed, and its right numbers in each way of holding them
answers                              a student's numbers, and which of them are right
bugs, faulty, diagnosis              the same comparison with programs that have known faults
mistakes, report                     the verdict, and the one rule for a score
forms, worksheets/, printouts/       the kinds of file, among which `files` chooses
programs/                            running a program on drawn cases
course/                              a whole class: each one's data, whose each file is, the gradebook and the feedback
"""

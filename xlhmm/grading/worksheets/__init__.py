"""Marking an exercise or an exam that a student has filled in.

lessons    the data and the scenario to mark it by
names      the defined names, put back where a program has dropped them
blanks     what was typed into the blanks
judging    which of those numbers are right, or follow from the student's earlier ones
accepted   what an exercise's own marks accept
"""

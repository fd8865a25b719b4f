"""Grading a whole class.

students    each student's own data
owners      whose a file or a folder is
copying     whose data a file's numbers fit
gradebook   what was set, and a row for each student
feedback    what each student is handed back
"""

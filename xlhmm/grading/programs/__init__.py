"""Grading a student's program by running it. The modules, in the order of the work:

cases     the lesson and the drawn models, each as the JSON that the program reads
process   one run of the program, bounded in time and in output
output    what it printed, as answers
marking   each case's mistakes, and the share of each task that is earned
report    the verdict, as text, as JSON and as Gradescope's results
"""

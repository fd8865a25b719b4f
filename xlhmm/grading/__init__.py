"""Reading the numbers that a student printed, marking them, and naming the bug behind a wrong one."""

"""The follow-up assignment: checking a student's numbers, and tagging real text."""

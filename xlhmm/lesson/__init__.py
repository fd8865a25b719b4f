"""What a lesson is, reading it and its data, and saying what is wrong with it."""

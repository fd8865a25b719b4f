"""What a lesson is, and what can be told about it before it is computed. It knows nothing of files."""

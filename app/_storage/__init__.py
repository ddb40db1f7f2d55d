"""The user's folder, and input and output files."""

"""The processing chain from a raw sweep to the limit test, and its steps."""

"""Detecting from the live sweep that a standard is connected and steady."""

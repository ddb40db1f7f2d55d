"""Checks that look for mistakes in a finished or unfinished calibration."""

"""Defining a kit by measuring its standards with a calibration from a better kit."""

"""Removing what lies between the calibrated plane and the device."""

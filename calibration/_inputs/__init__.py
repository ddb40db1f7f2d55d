"""The inputs from which a calibration is solved."""

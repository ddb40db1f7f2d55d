"""The error model, and the correction of raw sweeps."""

"""Logic that only the window uses, but that does not need Qt."""

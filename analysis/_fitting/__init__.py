"""Readings and fits of a trace. Each one carries its derivatives with respect to the trace."""

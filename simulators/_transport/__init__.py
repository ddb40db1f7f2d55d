"""The transports through which a client reaches a simulated instrument."""

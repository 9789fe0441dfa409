"""Numbers and fields worked out from a state."""

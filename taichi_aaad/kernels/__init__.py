"""Storage and loops around the numerics."""

"""Advancing a scene in time."""

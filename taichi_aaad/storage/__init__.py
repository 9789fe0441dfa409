"""Runs on disk: snapshots, the files that index them, and resuming. Reading never starts Taichi."""

"""Devices, threads, ranks and signals."""

"""Errors, checks of single values, and files that appear whole or not at all."""

"""Optimal play in the pen game, and the floors that follow from it."""

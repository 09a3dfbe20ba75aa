"""Bounds and plans for pairs and dwell, over sets of locations."""

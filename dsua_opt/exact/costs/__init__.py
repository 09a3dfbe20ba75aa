"""Bounds and plans for a user's cost."""

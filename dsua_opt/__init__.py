"""Rotation planning."""

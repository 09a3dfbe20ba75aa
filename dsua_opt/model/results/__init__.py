"""Fronts, their bounds, and shortfalls."""

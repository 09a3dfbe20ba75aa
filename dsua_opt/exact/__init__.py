"""Bounds, closed forms and integer programs."""

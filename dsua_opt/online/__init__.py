"""Staffing a future as its demand is revealed."""

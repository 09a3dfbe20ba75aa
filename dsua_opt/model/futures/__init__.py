"""Demand that is not yet known: futures, their tree, events, and the plans that hedge."""

"""Demand, in each of its layouts."""

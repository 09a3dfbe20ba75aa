"""Sweeps over policies, methods and fleets."""

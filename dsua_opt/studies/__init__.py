"""Sweeps, tuning, scenario generators and rolling horizons."""

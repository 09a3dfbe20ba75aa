"""Starter files for `dsua example`."""

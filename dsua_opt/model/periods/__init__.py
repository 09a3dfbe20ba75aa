"""Calendars, and how periods are spelled."""

"""Objectives and the built-in rule, and how a user's plug-ins are found and loaded."""

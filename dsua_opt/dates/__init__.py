"""Candidate tours, and choosing among them."""

"""The one integer program over candidate tours."""

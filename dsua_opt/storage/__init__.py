"""The stored formats, and writes that happen whole."""

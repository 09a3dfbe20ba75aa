"""The built-in objectives, one a file."""

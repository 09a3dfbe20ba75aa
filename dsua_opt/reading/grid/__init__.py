"""A table of any source, as cells of text."""

"""Where a table lies in a grid, and which of its rows are data."""

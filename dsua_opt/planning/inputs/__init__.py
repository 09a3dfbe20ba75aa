"""From what a user passes to a checked problem and request."""

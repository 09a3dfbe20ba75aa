"""Tours from demand, and seed plans."""

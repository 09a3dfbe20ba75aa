"""First plans: first-fit, FFL, the swap, orderings, and repair by ejection."""

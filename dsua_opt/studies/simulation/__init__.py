"""How often each number of units falls short, over many futures."""

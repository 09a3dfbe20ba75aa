"""The search for like units: min-cost flows and annealing in turn."""

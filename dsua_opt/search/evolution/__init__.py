"""The search as a pymoo genetic algorithm."""

"""Demand, policy, tours, fleet, plans and fronts, and the one definition of feasibility."""

"""Orders on a tree of futures: the least unmet demand, the fewest units, and then the other objectives."""

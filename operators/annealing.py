"""Simulated annealing over relocations, tail exchanges and window exchanges, together or alone."""

from __future__ import annotations

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, Shape, WeightedOperator, Weights


class Anneal(WeightedOperator):
    """All three exchanges."""

    name = "anneal"
    shapes = Shape.ANY

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        return Neighbourhood(plan, rng, aim).anneal(self.shapes)


class Relocate(Anneal):
    """Move tours to a unit that is free for them."""

    name = "relocate"
    shapes = Shape.RELOCATION


class TailExchange(Anneal):
    """Exchange two units' tours after a cut in time."""

    name = "tail-exchange"
    shapes = Shape.TAIL


class WindowExchange(Anneal):
    """Exchange two units' tours between two cuts."""

    name = "window-exchange"
    shapes = Shape.WINDOW

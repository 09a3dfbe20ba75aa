"""Judge an ordering as an online rule, by its mean figures over sampled futures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from dsua_opt.kernels.online import Ranking
from dsua_opt.model import Demand, Fleet, Policy, Rule
from dsua_opt.model.futures.events import Event
from dsua_opt.plugins.loading import score
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.ordering import FFL, Ordering
from dsua_opt.seeds.own_ordering import OwnOrdering

from ..simulation.simulator import Simulator
from ..simulation.sizes import simulator_of, size_for_most
from ..simulation.sources import Sampled
from ..simulation.tally import named_figures
from .targets import Figures, Judge, Match

SHORT = "chance short"
COMPILED_FIGURES = {
    "units": "used",
    "average_dwell": "dwell",
    "unmet": "unmet",
    "locations_per_unit": "breadth",
}


@dataclass(frozen=True)
class FuturesScenario:
    """Some `numbers` among the futures of a seed. With no `units` and no fleet, there are enough for most."""

    demand: Demand
    policy: Policy
    fleet: Fleet | None
    rules: Sequence[Rule]
    events: Sequence[Event]
    seed: int
    units: int | None
    numbers: range

    def __call__(self) -> Simulator:
        source = Sampled(self.demand, self.events, self.seed)
        units = self.units if self.units is not None or self.fleet else size_for_most(source, self.policy)
        conditions = {"policy": self.policy, "fleet": self.fleet, "rules": self.rules}
        return simulator_of(source, len(self.numbers), FFL, units, None, conditions)


def are_compiled(scorer: Scorer) -> bool:
    """Whether the simulation gives every objective's value, with no plan to score in Python."""
    return all(scorer.figure_of(each) in COMPILED_FIGURES for each in scorer.objectives)


def _match(ordering: Ordering | OwnOrdering, scenario: FuturesScenario, scorer: Scorer) -> Match:
    yardstick = scenario()
    ours, theirs = (
        _means(each, scenario.numbers, scorer) for each in (yardstick.but(rule=ordering), yardstick)
    )
    return Match(ours, theirs, (ours[SHORT] or 0) - (theirs[SHORT] or 0))


def _means(simulator: Simulator, numbers: range, scorer: Scorer) -> Figures:
    (size,), run = simulator.present, simulator.staffer.new_run()
    by_job = [simulator.staffed(simulator.source.needs(job), size, run)[0] for job in simulator.jobs(numbers)]
    found = named_figures(np.concatenate(by_job))
    found["breadth"] = found["pairs"] / np.where(found["used"], found["used"], np.nan)
    means = {
        SHORT: np.sign(found["unmet"]),
        "units": found["used"],
        **{name: found[name] for name in ("unmet", "pairs", "dwell")},
    }
    plans = [] if are_compiled(scorer) else [simulator.plan_of(number, size) for number in numbers]
    for objective in scorer.objectives:
        if name := COMPILED_FIGURES.get(scorer.figure_of(objective) or ""):
            means[objective.name] = found[name]
        else:
            means[objective.name] = np.array([score(objective, plan) for plan in plans if plan], float)
    return {name: _mean(values[~np.isnan(values)].tolist()) for name, values in means.items()}


def _mean(values: list[float]) -> float | None:
    return fmean(values) if values else None


ONLINE = Judge(Ranking._fields, "chance short above FFL", "fell short as rarely as FFL", _match)

"""From options and a scenario file to the model's objects. An option overrides the scenario."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Demand, DwellRule, Fleet, LengthRule, Policy, Problem, Rule, Tours
from dsua_opt.model.futures.events import Event
from dsua_opt.model.futures.futures import Futures
from dsua_opt.model.lengths import is_range, parse_length
from dsua_opt.plugins.cap import cap
from dsua_opt.reading.demand.read import read_demand
from dsua_opt.reading.fleet import read_fleet
from dsua_opt.reading.futures.demand import read_futures
from dsua_opt.reading.futures.events import read_events
from dsua_opt.reading.limits import read_limits
from dsua_opt.reading.options import OVERRIDES, overrides_in
from dsua_opt.reading.tours import read_facts, read_tours
from dsua_opt.storage.scenario import Scenario, read_scenario

from .options import Aims, Reading, Rules


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None and value is not False}


def _length_rule(text: str, option: str) -> LengthRule:
    where, _, length = (part.strip() for part in text.rpartition("="))
    first, dots, last = (part.strip() for part in where.partition(".."))
    if not where or not (re.fullmatch("[0-9]{1,9}", length) or is_range(length)):
        raise InputError(
            f'{option} is "{text}"; write it like '
            f"{'Alpha=9' if option == '--length-at' else '2032-01..2033-03=15'}."
        )
    if option == "--length-at":
        return LengthRule(parse_length(length), location=where)
    return LengthRule(parse_length(length), first=first or None, last=(last or None) if dots else first)


def _dwell_rule(text: str) -> DwellRule:
    when, _, dwell = (part.strip() for part in text.rpartition("="))
    first, dots, last = (part.strip() for part in when.partition(".."))
    if not first and not last:
        raise InputError(f'--dwell-during is "{text}"; write it like 2032-01..2033-03=1.')
    return DwellRule(dwell, first or None, (last or None) if dots else first)


def _cap(text: str) -> Rule:
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
    if not found:
        raise InputError(
            f'the cap is "{text}"; write it like 24/60, for at most 24 periods on tour in any 60.'
        )
    return cap(int(found[1]), int(found[2]))


def own_rules(caps: Iterable[str] | None, named: Iterable[str] | None) -> tuple[Rule, ...]:
    """The rules of --cap and --rules."""
    from dsua_opt.plugins.loading import load_rules

    return load_rules([*map(_cap, caps or ()), *load_rules(",".join(named or ()))])


def _usual_dwell(fleet: Fleet | None) -> object:
    if fleet is None or any(unit.dwell is None for unit in fleet):
        raise InputError(
            "the dwell rule is missing; give --dwell, such as --dwell 2 for a rest of twice the tour."
        )
    return fleet.policy.dwell if fleet.policy else Counter(unit.dwell for unit in fleet).most_common(1)[0][0]


class Inputs:
    def __init__(self, source: str | None, reading: Reading, **files: str | None) -> None:
        is_scenario = source is not None and source.lower().endswith(".toml")
        self._scenario = read_scenario(source) if source and is_scenario else Scenario({}, {}, {}, {})
        self.files: dict[str, str | Path] = {
            **self._scenario.files,
            **_given(files | {"demand": None if is_scenario else source}),
        }
        self._calendar: AnyCalendar | None = None
        if list(self.files.values()).count("-") > 1:
            raise InputError("only one table can come from standard input.")
        given = _given(vars(reading))
        self._future: str | None = given.pop("future", None)
        columns = {
            name.removesuffix("_column"): given.pop(name) for name in list(given) if name.endswith("_column")
        }
        self.main: Any = self._scenario.read | given
        for name in given.keys() & OVERRIDES:  # these add to the scenario's
            self.main[name] = [
                f"{table}:{entry}".lstrip(":")
                for each in (self._scenario.read.get(name), given[name])
                for table, entry in overrides_in(each)
            ]
        self.main["columns"] = {**self.main.get("columns", {}), **columns}
        self._fleet_sheet, plan_sheet = (self.main.pop(name, None) for name in ("fleet_sheet", "plan_sheet"))
        # What may describe a fleet or a plan as well as the main table.
        shared = ("date_order", "encoding", "unit_type", "period_days", "fiscal_start", "ends")
        self.common: Any = {name: self.main[name] for name in shared if name in self.main}
        self.common["usual_columns"] = self.main["columns"]
        if self.files.keys() & {"plan", "history", "pins", "start_from"}:  # only they may have the columns
            self.main["usual_columns"] = self.main.pop("columns")
        for name in OVERRIDES:  # one that names no table is for the main one
            self.common[name] = [
                f"{table}:{entry}" for table, entry in overrides_in(self.main.get(name)) if table
            ]
        self.for_plans: Any = self.common | {"sheet": plan_sheet}

    def demand(self) -> Demand | None:
        if "demand" not in self.files:
            return None
        if self._future is not None:
            return self.futures()[self._future]
        demand = read_demand(self.files["demand"], **self.main)
        self._calendar = demand.calendar
        return demand

    def futures(self, further: Sequence[str] = ()) -> Futures:
        """Those of the demand's file, and of any `further` ones."""
        if "demand" not in self.files:
            raise InputError("the futures are missing; give a table of demand with a column `future`.")
        futures = read_futures([self.files["demand"], *further], **self.main)
        self._calendar = futures.envelope.calendar
        if self._future is None:
            return futures
        return Futures({self._future: futures[self._future]})

    def events(self) -> tuple[Event, ...] | None:
        return read_events(self.files["events"], **self.common) if "events" in self.files else None

    def conditions(self, rules: Rules, calendar: AnyCalendar) -> dict[str, Any]:
        """The policy, the fleet, the rules and the `facts`, as keywords."""
        policy, fleet = self.terms(rules)
        return {"policy": policy, "fleet": fleet, "rules": self.rules(rules)} | self.facts(calendar)

    def needed_demand(self) -> Demand:
        if (demand := self.demand()) is None:
            raise InputError("the demand table is missing; `dsua example` writes one to try.")
        return demand

    def tours(self) -> Tours | None:
        tours = read_tours(self.files["tours"], **self.main) if "tours" in self.files else None
        self._calendar = tours.calendar if tours else self._calendar
        return tours

    def fleet(self) -> Fleet | None:
        """In the periods of the demand or the tours, if those have been read."""
        return (
            read_fleet(self.files["fleet"], calendar=self._calendar, sheet=self._fleet_sheet, **self.common)
            if "fleet" in self.files
            else None
        )

    def facts(self, calendar: AnyCalendar) -> dict[str, Any]:
        """The history, the pins and the limits, as keywords."""
        facts: dict[str, Any] = {
            name: read_facts(self.files[name], name, calendar=calendar, **self.common)
            for name in ("history", "pins")
            if name in self.files
        }
        if "limits" in self.files:
            facts["limits"] = read_limits(self.files["limits"], **self.common)
        return facts

    def terms(self, rules: Rules) -> tuple[Policy, Fleet | None]:
        """The policy and the fleet, which may itself say what the options leave out."""
        length = None if rules.length is None else parse_length(rules.length)
        given = self._scenario.policy | _given(
            {"length": length, "dwell": rules.dwell, "handover": rules.handover}
        )
        given.pop("cap", None)
        lengths = [LengthRule(**rule) for rule in given.pop("lengths", ())]
        lengths += [_length_rule(text, "--length-during") for text in rules.length_during or ()]
        lengths += [_length_rule(text, "--length-at") for text in rules.length_at or ()]
        dwells = [DwellRule(**rule) for rule in given.pop("dwells", ())]
        dwells += map(_dwell_rule, rules.dwell_during or ())
        fleet = self.fleet()
        if "dwell" not in given:
            given["dwell"] = _usual_dwell(fleet)
            if fleet and fleet.policy:
                own_length = "length" not in given and "tours" not in self.files
                theirs = {"length": fleet.policy.length, "handover": fleet.policy.handover}
                given = theirs | given if own_length else given
                fleet = fleet.overridden(length=not own_length, dwell=False)
        return Policy(**given, lengths=lengths, dwells=dwells), fleet

    def rules(self, rules: Rules) -> tuple[Rule, ...]:
        stored = self._scenario.policy.get("cap")
        return own_rules(rules.cap or (None if stored is None else [stored]), rules.rules)

    def problem(self, rules: Rules) -> Problem:
        from dsua_opt.planning.inputs.problem import problem_of

        if not self.files.keys() & {"demand", "tours"}:
            raise InputError(
                "give a demand table, or fixed tours with --tours. `dsua example` writes one to try."
            )
        demand, tours = self.demand(), self.tours()
        (policy, fleet), frame = self.terms(rules), demand or tours
        facts = self.facts(frame.calendar) if frame else {}
        return problem_of(demand, policy, tours, fleet, self.rules(rules), **facts)

    def to_check_against(self, rules: Rules, otherwise: str = "") -> tuple[AnyCalendar, dict[str, Any]]:
        """The calendar in which to read a plan, and the keywords of `check`."""
        demand, tours = self.demand(), self.tours()
        if (frame := demand or tours) is None:
            raise InputError(f"give what the plan must cover, with --demand or --tours{otherwise}.")
        return frame.calendar, {"demand": demand, "tours": tours} | self.conditions(rules, frame.calendar)

    def search(self, searching: Aims, **more: object) -> dict[str, Any]:
        """The keywords of a Request."""
        given, stored = _given(vars(searching) | more), dict(self._scenario.search)
        if given.keys() & {"time_limit", "generations"}:
            stored = {
                name: value for name, value in stored.items() if name not in ("time_limit", "generations")
            }
        return _given({"profile": self.files.get("profile")}) | stored | given

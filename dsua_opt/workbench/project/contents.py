"""What the files of a project, or of one of its revisions, hold now. A file is read again once it changes."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar, cast

from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import AnyCalendar, Front, Problem, Rule
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.plugins.cap import cap
from dsua_opt.plugins.loading import DEFAULT_OBJECTIVES
from dsua_opt.storage.hedge import load_either
from dsua_opt.storage.saved_runs import RESULT
from dsua_opt.storage.scenario import MAIN_TABLES, Scenario, read_scenario

from .draft import Draft
from .folder import ProjectFolder
from .names import INPUTS, UNCERTAIN, Names
from .notes import Note, taking_notes
from .plugins import Plugins
from .tables import Table, read_table

LONGEST_CAP = 20  # in digits
Value = TypeVar("Value")


class Contents:
    def __init__(self, folder: ProjectFolder, names: Names, plugins: Plugins) -> None:
        self.folder = folder
        self.names = names
        self.plugins = plugins
        self._memory: dict[str, tuple[Hashable, object]] = {}

    def remembered(self, what: str, key: Hashable, work_out: Callable[[], Value]) -> Value:
        """The value, which is worked out again if the key is not the last one."""
        if what not in self._memory or self._memory[what][0] != key:
            self._memory[what] = key, work_out()
        return cast(Value, self._memory[what][1])

    def scenario(self) -> Scenario:
        name = self.names.scenario
        if (digest := self.folder.digest(name)) is None:
            return Scenario({}, {}, {}, {})
        return self.remembered("scenario", digest, lambda: read_scenario(self.folder.path(name)))

    def files(self) -> dict[str, str]:
        """The name of each file that the scenario gives and that lies in the folder."""
        names = {}
        with suppress(InputError):
            for kind, path in self.scenario().files.items():
                with suppress(InputError):
                    names[kind] = self.folder.name(path)
        return names

    def table(self, kind: str) -> Table | None:
        if kind in UNCERTAIN:
            return self._read(kind, UNCERTAIN[kind]) if self.folder.has(UNCERTAIN[kind]) else None
        if (path := self.scenario().files.get(kind)) is None:
            return None
        try:
            return self._read(kind, self.folder.name(path))
        except InputError as error:
            return Table(kind, path.name, error=InputError(self.folder.shortened(str(error))))

    def _read(self, kind: str, name: str) -> Table:
        def read() -> Table:
            keywords = self.scenario().keywords(kind)
            return read_table(kind, self.folder.path(name), name, keywords, self.calendar_for(kind))

        return self.remembered(f"{kind} {name}", self._reading_key(kind, name), read)

    def _reading_key(self, kind: str, name: str) -> Hashable:
        return self.folder.digest(name), repr(self.scenario().keywords(kind)), self.calendar_for(kind)

    def calendar(self) -> AnyCalendar | None:
        main = self.table("demand") or self.table("tours")
        return main.value.calendar if main and not main.error else None

    def calendar_for(self, kind: str) -> AnyCalendar | None:
        """The demand and fixed tours bring their own, in which the other tables are read."""
        return None if kind in MAIN_TABLES else self.calendar()

    def terms(self) -> dict[str, Any]:
        """The keywords that `solve` and `check` share."""
        tables = {kind: self.table(kind) for kind in INPUTS}
        if not tables["demand"] and not tables["tours"]:
            raise InputError("there is no demand yet; open an example, drop in a file or paste cells.")
        terms: dict[str, Any] = {kind: table and table.checked() for kind, table in tables.items()}
        terms["policy"], terms["fleet"] = self.scenario().terms(terms["fleet"])
        terms["rules"] = (*cap_of(self.scenario()), *self.plugins.rules)
        return terms

    def _terms_key(self, *left_out: str) -> Hashable:
        return repr(self.scenario().policy), *(self.table(kind) for kind in INPUTS if kind not in left_out)

    def objective_names(self) -> list[str]:
        usual = dict.fromkeys([*DEFAULT_OBJECTIVES, *self.plugins.own_objectives])
        return list(self.scenario().search.get("objectives", usual))

    def search_settings(self) -> dict[str, Any]:
        """The scenario's keywords for `solve`, with the objectives loaded."""
        return self.scenario().search | {"objectives": self.plugins.objectives(self.objective_names())}

    def problem(self) -> tuple[Problem, list[Note]]:
        """The inputs, checked against each other, and what there is to say about that."""

        def work_out() -> tuple[Problem, list[Note]]:
            with taking_notes() as notes:
                return problem_of(**self.terms()), notes

        return self.remembered("problem", self._terms_key(), work_out)

    def draft(self) -> Draft | None:
        """The plan that is being worked on."""
        if not self.folder.has(self.names.plan):
            return None
        plan = self._read("plan", self.names.plan)
        return self.remembered("draft", (plan, self._terms_key()), lambda: Draft.of(plan, self.terms()))

    def needed_draft(self) -> Draft:
        if (draft := self.draft()) is None:
            raise InputError("there is no plan yet; solve first.")
        return draft

    def remember_draft(self, draft: Draft) -> None:
        """That the plan's file was just written from this draft, which saves reading it back."""
        name = self.names.plan
        plan = Table("plan", name, draft.tours)
        self._memory[f"plan {name}"] = self._reading_key("plan", name), plan
        self._memory["draft"] = (plan, self._terms_key()), draft

    def picked(self) -> Draft | None:
        """The plan from which the draft was made, if it can still be judged. Pins came later."""
        name = self.names.picked

        def work_out() -> Draft | None:
            if not self.has_edits() and not self.table("pins"):
                return self.draft()
            return Draft.of(self._read("plan", name), self.terms() | {"pins": None})

        with suppress(DsuaError):
            return self.remembered(
                "picked", (self._reading_key("plan", name), self._terms_key("pins")), work_out
            )
        return None

    def has_edits(self) -> bool:
        """Whether the plan is the user's own work, and not one that was picked from a front."""
        plan = self.folder.digest(self.names.plan)
        return plan is not None and plan != self.folder.digest(self.names.picked)

    def result_name(self) -> str | None:
        """The last solve's result.json or, before any, that of the result's folder which was opened."""
        return next(filter(self.folder.has, [f"{self.names.result}/{RESULT}", RESULT]), None)

    def front(self) -> Front | None:
        if (name := self.result_name()) is None:
            return None
        result = self.remembered(
            "front", self.folder.digest(name), lambda: load_either(self.folder.path(name))
        )
        return result if isinstance(result, Front) else None

    def is_current(self, front: Front) -> bool:
        """Whether a front was solved for the data and the rules as they are now."""
        try:
            problem = self.problem()[0]
        except DsuaError:
            return False
        has_the_rules = sorted(front.run.rules) == sorted(rule.name for rule in problem.rules)
        return has_the_rules and _facts(front.problem) == _facts(problem)


def cap_of(scenario: Scenario) -> list[Rule]:
    """Its rule, if it has one."""
    if (text := scenario.policy.get("cap")) is None:
        return []
    periods, _, window = (part.strip() for part in text.partition("/"))
    if not (periods.isdecimal() and window.isdecimal() and len(periods + window) < LONGEST_CAP):
        raise InputError(
            f'the cap is "{text}"; write it like 24/60, for at most 24 periods on tour in any 60.'
        )
    return [cap(int(periods), int(window))]


def _facts(problem: Problem) -> tuple[object, ...]:
    needs = problem.demand or sorted([*problem.tours, *(problem.left_out or ())])
    locked = sorted(tour for tour in problem.tours if tour.unit)
    return needs, problem.policy, problem.fleet, problem.history, problem.limits, locked

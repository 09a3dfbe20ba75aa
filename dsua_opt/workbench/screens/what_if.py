"""Revisions, and any two of them side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import Demand, Fleet, Front, counted
from dsua_opt.model.wording import listed
from dsua_opt.planning.compare import compare_fronts, compare_plans, trailing_words
from dsua_opt.report.page.front_data import front_data

from ..project.contents import Contents
from ..project.draft import Draft
from ..project.project import Project
from ..project.revisions import (
    contents_of,
    delete_revision,
    find_revision,
    restore_revision,
    revisions_of,
    save_revision,
)
from ..workbench import Workbench
from .figures import changed_in, figures_of, scene_of

NOW = "The project now"
SHOWN_CHANGES, SHOWN_NAMES = 200, 6


def show(workbench: Workbench) -> list[dict[str, str]]:
    return [each._asdict() for each in revisions_of(workbench.project)]


def save(workbench: Workbench, name: str) -> dict[str, str]:
    return save_revision(workbench.project, name)._asdict()


def restore(workbench: Workbench, key: str) -> str:
    revision = find_revision(workbench.project, key)
    restore_revision(workbench.project, revision)
    return f'The project is as it was in "{revision.name}". Undo takes that back.'


def delete(workbench: Workbench, key: str) -> str:
    revision = find_revision(workbench.project, key)
    delete_revision(workbench.project, revision)
    return f'Deleted "{revision.name}".'


class Side(NamedTuple):
    name: str
    contents: Contents
    draft: Draft | None
    front: Front | None


def _side(project: Project, key: str) -> Side:
    """The key "" is the project as it is."""
    revision = find_revision(project, key) if key else None
    contents = contents_of(project, revision) if revision else project
    return Side(revision.name if revision else NOW, contents, contents.draft(), _front_of(contents))


def compare(workbench: Workbench, first: str, second: str) -> dict[str, Any]:
    one, other = _side(workbench.project, first), _side(workbench.project, second)
    changes, trailing = [], []
    with suppress(InputError):  # they may have other periods, or other objectives
        if one.draft and other.draft:
            changes = list(compare_plans(one.draft.tours, other.draft.tours).changes)
        if one.front and other.front:
            both = compare_fronts(one.front, other.front)
            trailing = [
                trailing_words("Front A", "front B", both.first),
                trailing_words("Front B", "front A", both.second),
            ]
    return {
        "sides": [_view_of(one, other), _view_of(other, one)],
        "inputs": list(_differences(one.contents.terms(), other.contents.terms())),
        "changes": [each.describe() for each in changes[:SHOWN_CHANGES]],
        "changesInAll": len(changes),
        "trailing": trailing,
    }


def _view_of(side: Side, other: Side) -> dict[str, Any]:
    view = {"name": side.name, "front": side.front and front_data(side.front)}
    if side.draft is None:
        return view
    return view | {
        "scene": scene_of(side.draft),
        "figures": figures_of(side.contents, side.draft),
        "broken": len(side.draft.audit.violations),
        "changed": changed_in(side.draft, other.draft) if other.draft else [],
    }


def _front_of(contents: Contents) -> Front | None:
    """Only one that was solved for these inputs."""
    with suppress(DsuaError):
        return front if (front := contents.front()) and contents.is_current(front) else None
    return None


def _differences(one: dict[str, Any], other: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """What differs among the inputs, and how it is in each."""
    for name, in_words in _IN_WORDS.items():
        a, b = one[name], other[name]
        if name == "rules":
            a, b = [rule.name for rule in a], [rule.name for rule in b]
        if a != b:
            yield name.capitalize(), in_words(a, b) if a else "none", in_words(b, a) if b else "none"


def _demand_words(demand: Demand, other: Demand | None) -> str:
    theirs = {place: other.counts[row].tolist() for place, row in other.row_of.items()} if other else {}
    places = [
        f"{' '.join(filter(None, place))} {int(demand.counts[row].sum()):,}"
        for place, row in demand.row_of.items()
        if theirs.get(place) != demand.counts[row].tolist()
    ]
    detail = f" ({listed(places, SHOWN_NAMES)})" if places else ""
    return f"{counted(int(demand.counts.sum()), 'unit-period')}{detail}"


def _fleet_words(fleet: Fleet, other: Fleet | None) -> str:
    theirs = set(other or fleet)
    names = [unit.name for unit in fleet if unit not in theirs]
    return counted(len(fleet), "unit") + (f"; differs in {listed(names, SHOWN_NAMES)}" if names else "")


_IN_WORDS: dict[str, Callable[[Any, Any], str]] = {  # one side's input, given the other's
    "policy": lambda policy, _: policy.describe(),
    "rules": lambda names, _: listed(names),
    "demand": _demand_words,
    "fleet": _fleet_words,
    "limits": lambda limits, _: "; ".join(limit.in_words() for limit in limits),
    **dict.fromkeys(("tours", "history", "pins"), lambda tours, _: counted(len(tours), "tour")),
}
CALLS = (show, save, restore, delete, compare)

"""Users' own objectives and rules. Only the command that starts the server can name their files."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from dsua_opt.plugins.installed import installed
from dsua_opt.plugins.loading import DEFAULT_OBJECTIVES, Objective, load_objectives, load_rules

NOT_FOR_A_SOLVE = ("changes", "unmet")  # the mending and the settings have their own ways to these


class Plugins:
    def __init__(self, objectives: Sequence[str] = (), rules: Sequence[str] = ()) -> None:
        loaded = load_objectives(objectives) if objectives else []
        self._objectives = {each.name: each for each in loaded}
        self._references = dict(zip(self._objectives, map(_from_anywhere, objectives), strict=True))
        self.rules = load_rules(rules)
        self.rule_references = list(map(_from_anywhere, rules))

    @property
    def offered_objectives(self) -> list[str]:
        """Those that the page may choose from, the usual ones first."""
        names = dict.fromkeys([*DEFAULT_OBJECTIVES, *self._objectives, *installed("objective")])
        return [name for name in names if name not in NOT_FOR_A_SOLVE]

    @property
    def own_objectives(self) -> list[str]:
        return list(self._objectives)

    def objectives(self, names: Iterable[str]) -> list[Objective]:
        """The names come from a scenario, which has refused any that is a file's."""
        return load_objectives([self._objectives.get(name, name) for name in names])

    def reference(self, name: str) -> str:
        """An objective as a command names it."""
        return self._references.get(name, name)


def _from_anywhere(reference: str) -> str:
    file, _, name = reference.rpartition(":")
    return f"{Path(file).resolve()}:{name}" if file else name

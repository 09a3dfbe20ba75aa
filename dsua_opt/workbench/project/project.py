"""An open project, and the changes that can be made to its files."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dsua_opt.model import Tours
from dsua_opt.planning.export import RESULT_FILES, save
from dsua_opt.planning.hedge.export import RISK_FILES
from dsua_opt.storage.csv_files import tours_text
from dsua_opt.storage.folder import MANIFEST
from dsua_opt.storage.saved_runs import RESULT
from dsua_opt.storage.simulation import SIMULATION

from .contents import Contents
from .folder import ProjectFolder
from .journal import Digests, Journal
from .names import TABLES, UNCERTAIN, Names
from .plugins import Plugins
from .scenario_edits import NEW, Changes, with_changes, without_reading
from .sheets import plain_sheet
from .tables import Cells, csv_bytes, encoded

Files = dict[str, bytes | None]  # new contents by name; None removes a file


class Project(Contents):
    """`seen` has the files as the page that asks for a change last saw them."""

    def __init__(self, root: Path, scenario: str, plugins: Plugins) -> None:
        super().__init__(ProjectFolder(root), Names(scenario), plugins)
        self.journal = Journal(self.folder, self.names.home)
        self.seen: Digests = {}

    def catch_up(self) -> Digests:
        """Notice what was edited outside, and give the files' digests."""
        names = self.names
        own = names.picked, names.upload, names.upload_options, names.risk_settings
        tables = *self.files().values(), *UNCERTAIN.values()
        return self.journal.catch_up([names.scenario, names.plan, *tables, *own])

    def change(self, label: str, files: Mapping[str, bytes | None]) -> None:
        """The label completes "Undo ..."."""
        self.journal.change(label, files, self.seen)

    def result_names(self) -> list[str]:
        """The files that a search writes. Those are no part of what can be undone."""
        names = self.names
        return [
            f"{names.result}/{RESULT}",
            RESULT,
            f"{names.hedge}/{RESULT}",
            f"{names.simulation}/{SIMULATION}",
        ]

    def save_result(self, result: Any, folder: str) -> None:
        """A front, a hedge or a simulation."""
        for name in (MANIFEST, *RESULT_FILES, *RISK_FILES):  # none may be a link that leads out
            self.folder.path(f"{folder}/{name}")
        save(result, self.folder.path(folder))

    def scenario_with(self, changes: Changes) -> bytes:
        name = self.names.scenario
        return with_changes(self.folder.read(name) if self.folder.has(name) else NEW, name, changes)

    def table_files(self, tables: Mapping[str, Cells | None], settings: Changes | None = None) -> Files:
        """New cells for some tables, or None to do without one, and any further settings."""
        files: Files = {}
        changes = dict(settings or {})
        for kind, cells in tables.items():
            own_files, own_changes = self._table_change(kind, cells)
            files |= own_files
            changes |= own_changes
        if changes:
            files[self.names.scenario] = self.scenario_with(changes)
        return files

    def fresh_files(self, tables: Mapping[str, Cells | None], settings: Changes) -> Files:
        """A project with only these tables and settings, and no plan."""
        scenario = self.scenario()
        earlier = [f"policy.{name}" for name in scenario.policy] + [
            f"search.{name}" for name in scenario.search
        ]
        files = self.table_files({**dict.fromkeys(TABLES), **tables}, {**dict.fromkeys(earlier), **settings})
        return files | {self.names.plan: None, self.names.picked: None}

    def _table_change(self, kind: str, cells: Cells | None) -> tuple[Files, Changes]:
        """Only a plain CSV file is replaced. Beside any other, the scenario gets a new one."""
        table = self.table(kind)
        sheet = table and plain_sheet(self, table)
        if table and sheet and cells:
            return {table.name: csv_bytes(cells, sheet.separator)}, {}
        if kind in UNCERTAIN:
            return {UNCERTAIN[kind]: csv_bytes(cells) if cells else None}, {}
        unread = without_reading(self.scenario(), kind)
        if cells:
            name = self.folder.free_name(kind, ".csv")
            return {name: csv_bytes(cells)}, {kind: name, **unread}
        if table is None:
            return {}, {}
        is_ours = sheet and table.name == f"{kind}.csv"
        return {table.name: None} if is_ours else {}, {kind: None, **unread}

    def plan_files(self, name: str, tours: Tours, *, picked: bool = False) -> Files:
        """A plan to work on. Edits are measured against the one that was `picked`."""
        data = encoded(tours_text(name, tours))
        return {self.names.plan: data, self.names.picked: data} if picked else {self.names.plan: data}

"""An open project, and the changes that can be made to its files."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from dsua_opt.model import Tours
from dsua_opt.storage.csv_files import tours_text

from .contents import Contents, Names
from .folder import ProjectFolder
from .journal import Digests, Journal
from .plugins import Plugins
from .settings import NEW, Changes, with_changes, without_reading
from .sheets import plain_sheet
from .tables import Cells, csv_bytes, encoded

Files = dict[str, bytes | None]  # new contents by name; None removes a file


class Project(Contents):
    """`seen` has the files as the page that asks for a change last saw them."""

    def __init__(self, root: Path, scenario: str, plugins: Plugins) -> None:
        super().__init__(ProjectFolder(root), Names.of(scenario), plugins)
        self.journal, self.seen = Journal(self.folder, self.names.home), Digests()
        self.upload, self.upload_options = f"{self.names.home}/upload", f"{self.names.home}/upload.json"

    def catch_up(self) -> Digests:
        """Notice what was edited outside, and give the files' digests."""
        names = self.names
        own = names.scenario, names.plan, names.picked, self.upload, self.upload_options
        return self.journal.catch_up([*own, *self.files().values()])

    def change(self, label: str, files: Mapping[str, bytes | None]) -> None:
        """The label completes "Undo ..."."""
        self.journal.change(label, files, self.seen)

    def settings_files(self, changes: Changes) -> Files:
        name = self.names.scenario
        return {
            name: with_changes(self.folder.read(name) if self.folder.has(name) else NEW, name, changes)[0]
        }

    def table_files(self, tables: Mapping[str, Cells | None], settings: Changes | None = None) -> Files:
        """New cells for some tables, or None to do without one, and any further settings.

        Only a plain CSV file is replaced. Beside any other, a new one is written.
        """
        files, changes = Files(), dict(settings or {})
        for kind, cells in tables.items():
            table = self.table(kind)
            sheet = table and plain_sheet(self, table)
            if table and sheet and cells is not None:
                files[table.name] = csv_bytes(cells, sheet.separator)
            elif cells is not None:
                changes |= {kind: (name := self.folder.free_name(kind, ".csv"))}
                changes |= without_reading(self.scenario(), kind)
                files[name] = csv_bytes(cells)
            elif table:
                changes |= {kind: None, **without_reading(self.scenario(), kind)}
                files |= {table.name: None} if sheet and table.name == f"{kind}.csv" else {}
        return files | (self.settings_files(changes) if changes else {})

    def plan_files(self, name: str, tours: Tours, *, picked: bool = False) -> Files:
        """A plan to work on. Edits are measured against the one that was `picked`."""
        data = encoded(tours_text(name, tours))
        return dict.fromkeys([self.names.plan, self.names.picked] if picked else [self.names.plan], data)

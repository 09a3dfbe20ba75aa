"""A file that was dropped or pasted, which waits in the project until its reading is confirmed."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.reading.grid.grid import Grid
from dsua_opt.reading.grid.sources import grids_of
from dsua_opt.reading.options import OVERRIDES, ReadOptions, read_options

from .own_files import read_record, record_bytes
from .project import Files, Project
from .tables import KINDS, Table, read_table

UPLOAD_VERSION = 1
_OPPOSITES = {
    "skip_rows": "keep_rows",
    "keep_rows": "skip_rows",
    "skip_columns": "keep_columns",
    "keep_columns": "skip_columns",
}
_LISTS = set(OVERRIDES) - {"header_row", "year", "fill_down"}  # the options that may have several values


@dataclass(frozen=True)
class Upload:
    """The file's own `name`, which `table` it is to be, and the `options` for reading it."""

    name: str
    table: str
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.table, str) or self.table not in KINDS:
            raise InputError(f'there is no table "{self.table}"; choose from {", ".join(KINDS)}.')
        read_options(self.options, self.table)

    def without(self, *options: str) -> Upload:
        return replace(
            self, options={name: each for name, each in self.options.items() if name not in options}
        )

    def corrected(self, option: str, value: object) -> Upload:
        """With one more reading option. A row or a column is added to those that were given before."""
        if option not in _LISTS:
            return replace(self, options=self.options | {option: value})
        options = self.options | {option: [*self.options.get(option, ()), str(value)]}
        if (opposite := _OPPOSITES.get(option)) in options:
            options[opposite] = [each for each in options[opposite] if each != str(value)]
        return replace(self, options=options)


def upload_files(project: Project, upload: Upload, content: bytes | None = None) -> Files:
    """The files that make it the waiting upload. With no `content`, that stays as it is."""
    files: Files = {project.names.upload_options: record_bytes(asdict(upload), UPLOAD_VERSION)}
    return files if content is None else files | {project.names.upload: content}


def no_upload_files(project: Project) -> Files:
    return {project.names.upload: None, project.names.upload_options: None}


def waiting_upload(project: Project) -> Upload | None:
    if not project.folder.has(name := project.names.upload_options):
        return None
    return read_record(
        project.folder,
        name,
        UPLOAD_VERSION,
        lambda record: Upload(str(record["name"]), record["table"], dict(record["options"])),
        "drop the file in again",
    )


def table_of(project: Project, upload: Upload) -> Table:
    """The waiting file, read as this says."""
    name, calendar = project.names.upload, project.calendar_for(upload.table)
    return project.remembered(
        "upload",
        (project.folder.digest(name), repr(upload), calendar),
        lambda: read_table(upload.table, project.folder.path(name), upload.name, upload.options, calendar),
    )


def grids_in(project: Project, upload: Upload) -> list[Grid]:
    """Every sheet of the waiting file, or none if it is no table at all."""
    name, encoding = project.names.upload, upload.options.get("encoding")

    def read() -> list[Grid]:
        with suppress(InputError):
            grids = grids_of(project.folder.path(name), ReadOptions(encoding=encoding))
            return [grid for grid in grids if grid.rows]
        return []

    return project.remembered("grids", (project.folder.digest(name), encoding), read)


def grid_read(project: Project, upload: Upload) -> Grid | None:
    """The sheet that was read, or that is at fault."""
    table, grids = table_of(project, upload), grids_in(project, upload)
    if table.layout:
        return table.layout.grid
    for grid in grids:
        if grid.sheet == upload.options.get("sheet") or f", sheet {grid.sheet}, " in str(table.error):
            return grid
    return grids[0] if grids else None

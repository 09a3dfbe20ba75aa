"""Named copies of a project. Each is a folder that the commands read as they read the project."""

from __future__ import annotations

import re
import shutil
import tempfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.storage.atomic import write_together
from dsua_opt.storage.saved_runs import RESULT

from .contents import Contents
from .folder import ProjectFolder
from .names import UNCERTAIN, Names
from .own_files import read_record, record_bytes
from .project import Files, Project
from .scenario_edits import with_changes

REVISION_VERSION = 1
REVISIONS, ABOUT = "revisions", "revision.json"
LONGEST_NAME, LONGEST_FOLDER_NAME = 120, 40
_NAMES = Names()


class Revision(NamedTuple):
    """The `key` is its folder's name. One that cannot be opened has a `fault`."""

    key: str
    name: str
    saved: str
    fault: str = ""


def revisions_of(project: Project) -> list[Revision]:
    """The oldest first."""
    abouts = project.folder.path(REVISIONS).glob(f"[!.]*/{ABOUT}")
    found = [_revision(project, path.parent.name) for path in abouts]
    return sorted(found, key=lambda each: (each.saved, each.key))


def _revision(project: Project, key: str) -> Revision:
    try:
        return read_record(
            project.folder,
            f"{REVISIONS}/{key}/{ABOUT}",
            REVISION_VERSION,
            lambda record: Revision(key, str(record["name"]), str(record["saved"])),
            "delete the revision",
        )
    except InputError as error:
        return Revision(key, key, "", str(error))


def find_revision(project: Project, key: str) -> Revision:
    if (found := next((each for each in revisions_of(project) if each.key == key), None)) is None:
        raise InputError(f'there is no revision "{key}".')
    return found


def contents_of(project: Project, revision: Revision) -> Contents:
    if revision.fault:
        raise InputError(revision.fault)
    root = project.folder.path(f"{REVISIONS}/{revision.key}")
    return project.remembered(str(root), root, lambda: Contents(ProjectFolder(root), _NAMES, project.plugins))


def _copies(source: Contents, names: Names) -> Files:
    """A project's inputs and plan, for a folder in which they have these names."""
    folder, own = source.folder, source.names
    tables = {kind: name for kind, name in source.files().items() if folder.has(name)}
    files: Files = {name: folder.read(name) for name in tables.values()}
    files[names.scenario] = with_changes(folder.read(own.scenario), own.scenario, tables)
    copied = {names.plan: own.plan, names.picked: own.picked} | {name: name for name in UNCERTAIN.values()}
    for copy, original in copied.items():
        files[copy] = folder.read(original) if folder.has(original) else None
    return files


def save_revision(project: Project, name: str) -> Revision:
    """It appears whole or not at all."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"give the revision a name, of up to {LONGEST_NAME} letters.")
    if any(each.name == name for each in revisions_of(project)):
        raise InputError(f'there is a revision "{name}" already; give this one another name.')
    project.terms()  # which refuses a project that has no demand, or a faulty table
    saved = datetime.now().astimezone().isoformat(timespec="milliseconds")
    files = _copies(project, _NAMES)
    files[ABOUT] = record_bytes({"name": name, "saved": saved}, REVISION_VERSION)
    with suppress(InputError):
        result, front = project.result_name(), project.front()
        if result and front and project.is_current(front):
            files[f"{_NAMES.result}/{RESULT}"] = project.folder.read(result)
    target = _new_folder(project, name)
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".dsua-", dir=target.parent) as scratch:
        draft = Path(scratch) / target.name
        write_together({draft / file: data for file, data in files.items() if data is not None})
        draft.rename(target)
    return Revision(target.name, name, saved)


def _new_folder(project: Project, name: str) -> Path:
    """Such as revisions/2-longer-tours, whatever the name holds."""
    words = re.sub("[^a-z0-9]+", "-", name.lower())[:LONGEST_FOLDER_NAME].strip("-")
    stem = f"{REVISIONS}/{len(revisions_of(project)) + 1}-{words}".rstrip("-")
    return project.folder.path(project.folder.free_name(stem))


def restore_revision(project: Project, revision: Revision) -> None:
    """Its files take the place of the project's. A file that the project does not use is never replaced."""
    files, ours = _copies(contents_of(project, revision), project.names), project.catch_up()
    for name, data in files.items():
        if name not in ours and project.folder.has(name) and project.folder.read(name) != data:
            raise InputError(f"the revision has another {name} than the folder; move that file aside first.")
    project.change(f'the return to "{revision.name}"', files)


def delete_revision(project: Project, revision: Revision) -> None:
    """A link in its place is refused, and not followed."""
    shutil.rmtree(project.folder.path(REVISIONS) / revision.key)

"""Every change to a project's files, from the page or from outside, and the contents that undo it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model.wording import listed
from dsua_opt.storage.atomic import write_together
from dsua_opt.storage.records import Record

from .folder import ProjectFolder, digest_of
from .own_files import read_record, record_bytes

JOURNAL_VERSION = 1
MOST_STEPS = 200
Digests = dict[str, str | None]  # by a file's name; None where there is no such file
_IF_DAMAGED = "remove it, which loses only the steps that could be undone"


class ConflictError(InputError):
    """A file is no longer as the page saw it."""


class Step(NamedTuple):
    """One change: what it is called, and its files before and after."""

    label: str
    before: Digests
    after: Digests
    is_from_outside: bool = False

    def reversed(self) -> Step:
        return self._replace(before=self.after, after=self.before)


NO_STEP = Step("", {}, {})


@dataclass(frozen=True)
class Entries:
    """The `files` as they were last seen, and the steps that can be undone and done again, the next last."""

    files: Digests = field(default_factory=dict)
    done: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)

    def after(self, step: Step) -> Entries:
        return Entries(self.files | step.after, [*self.done, step][-MOST_STEPS:])

    def digests(self) -> set[str | None]:
        """Of every content that these name."""
        sides = [side for step in (*self.done, *self.undone) for side in (step.before, step.after)]
        return {digest for side in (self.files, *sides) for digest in side.values()}


class Journal:
    """Keeps journal.json in its `home`, and in contents/ each content that this names, by its digest.

    While several files are being replaced, saving.json has their step, so that the next start can finish it.
    """

    def __init__(self, folder: ProjectFolder, home: str) -> None:
        self._folder = folder
        self._name = f"{home}/journal.json"
        self._saving = f"{home}/saving.json"
        self._contents = f"{home}/contents"
        self._digest: str | None = None  # of journal.json, when it held the entries
        self.entries = Entries()
        self._load()
        self._finish_saving()

    def catch_up(self, watched: Iterable[str]) -> Digests:
        """The digests of these files. One that was edited outside becomes a step like any other."""
        self._load()
        known = self.entries.files
        now = {name: self._folder.digest(name) for name in watched}
        if now == known:
            return now
        entries = replace(self.entries, files=now)
        if edited := {name: digest for name, digest in now.items() if known.get(name, digest) != digest}:
            label = f"the edit of {listed(list(edited))} outside the workbench"
            before = {name: known[name] for name in edited}
            entries = entries.after(Step(label, before, edited, is_from_outside=True))
        with suppress(InputError):  # on a full disk, the project can still be looked at
            self._save(entries, NO_STEP, self._contents_to_keep(now))
        return now

    def change(self, label: str, files: Mapping[str, bytes | None], seen: Digests) -> None:
        """Write or remove files, all or none, unless one differs from what the page has `seen`."""
        self._refuse_if_changed({name: digest for name, digest in seen.items() if name in files})
        before = {name: self._folder.digest(name) for name in files}
        after = {name: None if data is None else digest_of(data) for name, data in files.items()}
        if before != after:
            step = Step(label, before, after)
            contents = {digest_of(data): data for data in files.values() if data is not None}
            self._save(self.entries.after(step), step, contents | self._contents_to_keep(before))

    def undo(self, seen: Digests) -> str:
        """Take back the last step, and give its label."""
        if not self.entries.done:
            raise InputError("there is nothing to undo.")
        *done, step = self.entries.done
        self._retrace(step.reversed(), done, [*self.entries.undone, step], seen)
        return step.label

    def redo(self, seen: Digests) -> str:
        if not self.entries.undone:
            raise InputError("there is nothing to redo.")
        *undone, step = self.entries.undone
        self._retrace(step, [*self.entries.done, step], undone, seen)
        return step.label

    def _retrace(self, step: Step, done: list[Step], undone: list[Step], seen: Digests) -> None:
        self._refuse_if_changed(seen)
        self._refuse_if_changed(step.before)
        self._save(Entries(self.entries.files | step.after, done, undone), step, {})

    def _refuse_if_changed(self, expected: Digests) -> None:
        for name, digest in expected.items():
            if self._folder.digest(name) != digest:
                raise ConflictError(
                    f"{name} was changed meanwhile, in another tab or outside the workbench, so nothing was "
                    "overwritten. The page now shows it as it is."
                )

    def _contents_to_keep(self, files: Digests) -> dict[str, bytes]:
        """Those that these files have now, and that are not yet kept."""
        lacking = [name for name, each in files.items() if each and not self._folder.has(self._kept(each))]
        return {digest_of(data): data for data in map(self._folder.read, lacking)}

    def _kept(self, digest: str) -> str:
        return f"{self._contents}/{digest}"

    def _save(self, entries: Entries, step: Step, contents: Mapping[str, bytes]) -> None:
        """In this order: new contents, saving.json, the journal, and the files that the step changes."""
        folder = self._folder
        journal = record_bytes(_record_of(entries), JOURNAL_VERSION)
        files = {
            self._kept(each): data for each, data in contents.items() if not folder.has(self._kept(each))
        }
        files[self._saving] = record_bytes(step._asdict() | {"journal": digest_of(journal)}, JOURNAL_VERSION)
        files[self._name] = journal
        for name, digest in step.after.items():
            if digest is not None:
                files[name] = contents[digest] if digest in contents else folder.read(self._kept(digest))
        write_together({folder.path(name): data for name, data in files.items()})
        self.entries, self._digest = entries, digest_of(journal)
        self._remove(name for name, digest in step.after.items() if digest is None)
        self._remove([self._saving])
        needed = entries.digests()
        kept = (path.name for path in folder.path(self._contents).glob("[!.]*"))
        self._remove(self._kept(digest) for digest in kept if digest not in needed)

    def _remove(self, names: Iterable[str]) -> None:
        for name in names:
            with suppress(OSError):
                self._folder.path(name).unlink()

    def _finish_saving(self) -> None:
        """A step counts once the journal has it. A file that was edited since is left alone."""
        if not self._folder.has(self._saving):
            return
        step, journal = read_record(self._folder, self._saving, JOURNAL_VERSION, _saving_from, _IF_DAMAGED)
        if journal == self._digest:
            unwritten = [name for name, each in step.before.items() if self._folder.digest(name) == each]
            self._save(self.entries, step._replace(after={name: step.after[name] for name in unwritten}), {})
        self._remove([self._saving])

    def _load(self) -> None:
        """Another server on the same folder may have written it."""
        digest = self._folder.digest(self._name)
        if digest is None:
            self.entries = Entries()
        elif digest != self._digest:
            self.entries = read_record(self._folder, self._name, JOURNAL_VERSION, _entries_from, _IF_DAMAGED)
        self._digest = digest


def _record_of(entries: Entries) -> Record:
    return {
        "files": entries.files,
        "done": [step._asdict() for step in entries.done],
        "undone": [step._asdict() for step in entries.undone],
    }


def _entries_from(record: Record) -> Entries:
    done, undone = ([_step_from(each) for each in record[name]] for name in ("done", "undone"))
    return Entries(_digests_from(record["files"]), done, undone)


def _saving_from(record: Record) -> tuple[Step, str]:
    return _step_from(record), record["journal"]


def _step_from(record: Record) -> Step:
    before, after = _digests_from(record["before"]), _digests_from(record["after"])
    if before.keys() != after.keys():
        raise ValueError("a step has the same files before and after")
    return Step(str(record["label"]), before, after, bool(record["is_from_outside"]))


def _digests_from(record: Any) -> Digests:
    if not all(digest is None or digest.isalnum() for digest in record.values()):
        raise ValueError("a digest is letters and digits")
    return dict(record)

"""Every change to a project's files, from the page or from outside, and the contents that undo it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace

from dsua_opt.errors import InputError
from dsua_opt.model.wording import listed
from dsua_opt.storage.atomic import write_together
from dsua_opt.storage.records import Record, check_version

from .folder import ProjectFolder, digest_of

JOURNAL_VERSION = 1
MOST_STEPS = 200
Digests = dict[str, str | None]  # by a file's name; None where there is no such file


class ConflictError(InputError):
    """A file is no longer as the page saw it."""


@dataclass(frozen=True)
class Step:
    """One change: what it is called, and its files before and after."""

    label: str
    before: Digests
    after: Digests


@dataclass(frozen=True)
class Entries:
    """The `files` as they were last seen, and the steps that can be undone and done again, the next last."""

    files: Digests = field(default_factory=dict)
    done: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)


class Journal:
    """Keeps journal.json in its `home`, and in contents/ each content that this names, by its digest.

    While several files are being replaced, saving.json has their step, so that the next start can finish it.
    """

    def __init__(self, folder: ProjectFolder, home: str) -> None:
        self._folder = folder
        self._name, self._saving, self._contents = (
            f"{home}/{name}" for name in ("journal.json", "saving.json", "contents")
        )
        self.entries, self._digest = Entries(), ""
        self._load()
        self._finish_saving()

    def catch_up(self, watched: Iterable[str]) -> Digests:
        """The digests of these files. One that was edited outside becomes a step like any other."""
        self._load()
        now, known = {name: self._folder.digest(name) for name in watched}, self.entries.files
        if now != known:
            edited = {name: digest for name, digest in now.items() if known.get(name, digest) != digest}
            entries = replace(self.entries, files=now)
            if edited:
                label = f"the edit of {listed(list(edited))} outside the workbench"
                entries = _with_step(entries, Step(label, {name: known[name] for name in edited}, edited))
            with suppress(InputError):  # on a full disk, the project can still be looked at
                self._save(entries, Step("", {}, {}), self._present(now))
        return now

    def change(self, label: str, files: Mapping[str, bytes | None], seen: Digests) -> None:
        """Write or remove files, all or none, unless one differs from what the page has `seen`."""
        before = {name: self._folder.digest(name) for name in files}
        after = {name: None if data is None else digest_of(data) for name, data in files.items()}
        self._refuse_if_changed({name: digest for name, digest in seen.items() if name in files})
        if before != after:
            step = Step(label, before, after)
            contents = {digest_of(data): data for data in files.values() if data is not None}
            entries = replace(_with_step(self.entries, step), files=self.entries.files | after)
            self._save(entries, step, contents | self._present(before))

    def undo(self, seen: Digests) -> str:
        """Take back the last step, and give its label."""
        done, undone = self.entries.done, self.entries.undone
        if not done:
            raise InputError("there is nothing to undo.")
        step = done[-1]
        self._take(Step(step.label, step.after, step.before), done[:-1], [*undone, step], seen)
        return step.label

    def redo(self, seen: Digests) -> str:
        done, undone = self.entries.done, self.entries.undone
        if not undone:
            raise InputError("there is nothing to redo.")
        self._take(undone[-1], [*done, undone[-1]], undone[:-1], seen)
        return undone[-1].label

    def _take(self, step: Step, done: list[Step], undone: list[Step], seen: Digests) -> None:
        self._refuse_if_changed(seen)
        self._refuse_if_changed(step.before)
        self._save(Entries(self.entries.files | step.after, done, undone), step, {})

    def _refuse_if_changed(self, expected: Digests) -> None:
        if changed := [name for name, digest in expected.items() if self._folder.digest(name) != digest]:
            raise ConflictError(
                f"{changed[0]} was changed meanwhile, in another tab or outside the workbench, so nothing "
                "was overwritten. The page now shows it as it is."
            )

    def _present(self, files: Digests) -> dict[str, bytes]:
        """The contents that these files have, and that are not yet kept."""
        lacking = (
            name for name, digest in files.items() if digest and not self._folder.has(self._kept(digest))
        )
        return {digest_of(data): data for data in map(self._folder.read, lacking)}

    def _kept(self, digest: str) -> str:
        return f"{self._contents}/{digest}"

    def _save(self, entries: Entries, step: Step, contents: Mapping[str, bytes]) -> None:
        steps = {"done": list(map(vars, entries.done)), "undone": list(map(vars, entries.undone))}
        journal = _json({"files": entries.files} | steps)
        files = {self._kept(digest): data for digest, data in contents.items()}
        files = {name: data for name, data in files.items() if not self._folder.has(name)}
        files |= {self._saving: _json(asdict(step) | {"journal": digest_of(journal)}), self._name: journal}
        for name, digest in step.after.items():
            if digest is not None:
                files[name] = (
                    contents[digest] if digest in contents else self._folder.read(self._kept(digest))
                )
        write_together({self._folder.path(name): data for name, data in files.items()})
        self.entries, self._digest = entries, digest_of(journal)
        self._remove([*(name for name, digest in step.after.items() if digest is None), self._saving])
        self._forget_contents()

    def _forget_contents(self) -> None:
        """Those that no step needs any more."""
        steps = *self.entries.done, *self.entries.undone
        needed = {*self.entries.files.values()}
        needed.update(digest for step in steps for digest in (*step.before.values(), *step.after.values()))
        kept = self._folder.path(self._contents).glob("[!.]*")
        self._remove(self._kept(path.name) for path in kept if path.name not in needed)

    def _remove(self, names: Iterable[str]) -> None:
        for name in names:
            with suppress(OSError):
                self._folder.path(name).unlink()

    def _finish_saving(self) -> None:
        """A step counts once the journal has it. A file that was edited since is left alone."""
        if not self._folder.has(self._saving):
            return
        record = self._record(self._saving)
        if record.get("journal") == self._digest:
            step = _step_of(record, self._saving)
            left = {
                name: each
                for name, each in step.after.items()
                if self._folder.digest(name) == step.before[name]
            }
            self._save(self.entries, Step(step.label, {name: step.before[name] for name in left}, left), {})
        self._remove([self._saving])

    def _load(self) -> None:
        """Another server on the same folder may have written it."""
        if (digest := self._folder.digest(self._name) or "") == self._digest:
            return
        record = self._record(self._name) if digest else {"files": {}, "done": [], "undone": []}
        if not all(isinstance(record.get(name), list) for name in ("done", "undone")):
            raise _damaged(self._name)
        done, undone = ([_step_of(each, self._name) for each in record[name]] for name in ("done", "undone"))
        self.entries, self._digest = (
            Entries(_digests_of(record.get("files"), self._name), done, undone),
            digest,
        )

    def _record(self, name: str) -> Record:
        try:
            record = json.loads(self._folder.read(name))
        except (ValueError, RecursionError):
            raise _damaged(name) from None
        if not isinstance(record, dict):
            raise _damaged(name)
        check_version(record, JOURNAL_VERSION, name)
        return record


def _with_step(entries: Entries, step: Step) -> Entries:
    return replace(entries, done=[*entries.done, step][-MOST_STEPS:], undone=[])


def _json(record: Record) -> bytes:
    return json.dumps({"format_version": JOURNAL_VERSION} | record).encode()


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged; remove it, which loses only the steps that could be undone.")


def _step_of(record: object, name: str) -> Step:
    if not isinstance(record, dict):
        raise _damaged(name)
    before, after = (_digests_of(record.get(side), name) for side in ("before", "after"))
    if before.keys() != after.keys():
        raise _damaged(name)
    return Step(str(record.get("label")), before, after)


def _digests_of(record: object, name: str) -> Digests:
    if not isinstance(record, dict) or not all(
        each is None or str(each).isalnum() for each in record.values()
    ):
        raise _damaged(name)
    return record

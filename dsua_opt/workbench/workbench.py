"""What the server holds: one project, and at most one job at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dsua_opt.errors import InputError

from .jobs import Job
from .project.journal import Digests
from .project.project import Project


class Workbench:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.job: Job | None = None
        self._lock = threading.RLock()

    @contextmanager
    def turn(self, seen: Digests | None = None) -> Iterator[None]:
        """Have the project alone, as its files are now. No change will replace one that is not as `seen`."""
        with self._lock:
            self.project.catch_up()
            self.project.seen = seen or {}
            try:
                yield
            finally:
                self.project.seen = {}

    def start(self, kind: str, work: Callable[[Job], str]) -> None:
        if self.job and self.job.is_running:
            raise InputError("a search is running already; stop it, or wait for it.")
        self.job = Job(kind, work)
        self.job.start()

    def status(self) -> dict[str, Any]:
        """All that the page needs to know whether to ask again for what it shows."""
        project, job = self.project, self.job and self.job.status()
        files, entries, result = project.catch_up(), project.journal.entries, project.result_name()
        if job and "error" in job:
            job["error"] = project.folder.shortened(job["error"])
        return {
            "name": project.folder.root.name,
            "folder": str(project.folder.root),
            "files": files,
            "result": result and project.folder.digest(result),
            "hasPlan": files[project.names.plan] is not None,
            "undo": entries.done[-1].label if entries.done else None,
            "redo": entries.undone[-1].label if entries.undone else None,
            "job": job,
        }

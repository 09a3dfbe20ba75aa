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
from .project.uploads import waiting_upload


class Workbench:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.job: Job | None = None
        self.files_of_job: Digests = {}  # as they were when it started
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

    def require_readiness(self) -> None:
        """A job would take no notice of a file that is still to be confirmed."""
        if self.job and self.job.is_running:
            raise InputError("a search is running already; stop it, or wait for it.")
        if upload := waiting_upload(self.project):
            raise InputError(f"{upload.name} is waiting under Data; use it or discard it first.")

    def start(self, kind: str, work: Callable[[Job], str]) -> None:
        self.job = Job(kind, work)
        self.files_of_job = self.project.catch_up()
        self.job.start()

    def status(self) -> dict[str, Any]:
        """All that the page needs to know whether to ask again for what it shows."""
        project = self.project
        files = project.catch_up()
        done, undone = project.journal.entries.done, project.journal.entries.undone
        return {
            "name": project.folder.root.name,
            "folder": str(project.folder.root),
            "files": files,
            "results": [project.folder.digest(name) for name in project.result_names()],
            "undo": done[-1].label if done else None,
            "redo": undone[-1].label if undone else None,
            "editedOutside": done[-1].after if done and done[-1].is_from_outside else None,
            "job": self.job and self._status_of(self.job, files),
        }

    def _status_of(self, job: Job, files: Digests) -> dict[str, Any]:
        status: dict[str, Any] = job.status() | {"isCurrent": files == self.files_of_job}
        if "error" in status:
            status["error"] = self.project.folder.shortened(status["error"])
        return status

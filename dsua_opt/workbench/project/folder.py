"""The project's folder, outside of which nothing is read or written."""

from __future__ import annotations

import hashlib
import os
import time
from itertools import chain, count
from pathlib import Path

from dsua_opt.errors import InputError
from dsua_opt.reading.grid.sources import read_bytes

DIGEST_LETTERS = 24
SETTLED_NANOSECONDS = 3e9  # a file changed more lately may change again and keep its time


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:DIGEST_LETTERS]


class ProjectFolder:
    """Files by their names, which are paths from the folder with / between their parts."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._digests: dict[str, tuple[tuple[int, ...], str]] = {}

    def path(self, name: str | Path) -> Path:
        """Where a file is, once every link is followed."""
        path = None if "\0" in str(name) else Path(os.path.realpath(self.root / name))
        if path is None or not path.is_relative_to(self.root):
            raise InputError(
                f"{self.shortened(str(name))} lies outside the project's folder; copy it there, or drop it "
                "on the page."
            )
        return path

    def name(self, path: str | Path) -> str:
        return self.path(path).relative_to(self.root).as_posix()

    def has(self, name: str) -> bool:
        return self.path(name).is_file()

    def read(self, name: str) -> bytes:
        return read_bytes(self.path(name))

    def digest(self, name: str) -> str | None:
        """Of a file's content, or None if there is no such file."""
        path = self.path(name)
        if not path.is_file():
            return None
        stat = path.stat()
        mark = stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
        if name in self._digests and self._digests[name][0] == mark:
            return self._digests[name][1]
        digest = digest_of(self.read(name))
        if time.time_ns() - stat.st_ctime_ns > SETTLED_NANOSECONDS:
            self._digests[name] = mark, digest
        return digest

    def free_name(self, stem: str, suffix: str = "") -> str:
        """The name or, if something has it, the first like it that is free."""
        names = chain([f"{stem}{suffix}"], (f"{stem}-{number}{suffix}" for number in count(2)))
        return next(name for name in names if not os.path.lexists(self.root / name))

    def shortened(self, message: str) -> str:
        """A message that calls files by their names."""
        return message.replace(f"{self.root}{os.sep}", "")

"""A folder of results, in which we replace only what we wrote."""

from __future__ import annotations

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from dsua_opt.errors import InputError

from .atomic import write_together

MANIFEST = ".dsua-files.json"  # the digests of what we wrote, by file name
ANOTHER = "choose another --out"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def _manifest(self) -> dict[str, list[str]]:
        try:
            return {
                name: list(known) for name, known in json.loads((self.path / MANIFEST).read_bytes()).items()
            }
        except (OSError, ValueError, AttributeError, TypeError):
            return {}

    def _is_ours(self, name: str) -> bool:
        try:
            return _digest((self.path / name).read_bytes()) in self._manifest().get(name, ())
        except OSError:
            return False

    def free_name(self, name: str) -> str:
        """The name or, where a file of the user's has it, the first like it that is free."""
        path = Path(name)
        names = chain([name], (f"{path.stem}-{number}{path.suffix}" for number in count(2)))
        return next(each for each in names if not (self.path / each).exists() or self._is_ours(each))

    def claim(self, names: Iterable[str], mend: str = ANOTHER) -> None:
        """Make sure, before any work is done, that these files can be written with nothing lost."""
        try:
            nearest = next(each for each in (self.path, *self.path.absolute().parents) if each.exists())
        except OSError as error:
            raise InputError(f"cannot write in {self.path}: {error.strerror}; {mend}.") from error
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(f"cannot write in {self.path}: {nearest} is not a writable folder; {mend}.")
        for name in names:
            if (self.path / name).exists() and not self._is_ours(name):
                raise InputError(
                    f"{self.path / name} was not written by dsua, or has been changed since; "
                    f"move it, or {mend}."
                )

    def write(self, files: Mapping[str, str], outdated: Iterable[str] = (), mend: str = ANOTHER) -> None:
        """Write all the files or none, and then remove our outdated ones."""
        self.claim(files, mend)
        manifest, contents = self._manifest(), {name: text.encode() for name, text in files.items()}
        for name, data in contents.items():  # after a crash, the old file or the new may be there
            manifest[name] = [_digest(data), *manifest.get(name, [])[:1]]
        contents = {MANIFEST: json.dumps(manifest).encode(), **contents}
        write_together({self.path / name: data for name, data in contents.items()})
        for name in outdated:
            if name not in files and self._is_ours(name):
                with suppress(OSError):
                    (self.path / name).unlink()


def spare_folders(beside: Path) -> Iterator[Path]:
    """Places for a result that its own folder will not take: a new one beside it, and a temporary one."""
    own = beside.absolute()
    names = (own.parent / f"{own.name}-{number}" for number in count(2))
    yield next(each for each in names if not os.path.lexists(each))
    with suppress(OSError):
        yield Path(tempfile.mkdtemp(prefix="dsua-result-"))

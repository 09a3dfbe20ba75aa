"""Writes that either happen whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from dsua_opt.errors import InputError


@contextmanager
def _drafting(target: Path) -> Iterator[Path]:
    """A path beside the target, which is cleared afterwards. A failure is put down to the target."""
    draft = target.parent / f".dsua-{secrets.token_hex(6)}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{target} is not a plain file; give a file's name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
    except OSError as error:
        raise _cannot_write(target, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _cannot_write(target: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {target}: {error.strerror or error}.")


def _flush(draft: Path) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a draft's path beside the target. The draft replaces the target only if the block succeeds."""
    with _drafting(target) as draft:
        yield draft
        _flush(draft)
        draft.replace(target)


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write all the files, in order. If one cannot be replaced, those before it are put back."""
    with ExitStack() as scratch, ExitStack() as undo:
        drafts, earlier = {}, {}
        for target, data in contents.items():
            drafts[target] = draft = scratch.enter_context(_drafting(target))
            draft.write_bytes(data)
            _flush(draft)
            if target.exists():
                earlier[target] = scratch.enter_context(_drafting(target))
                shutil.copy2(target, earlier[target])
        for target, draft in drafts.items():
            try:
                draft.replace(target)
            except OSError as error:
                raise _cannot_write(target, error) from error
            undo.callback(_put_back, target, earlier.get(target))
        undo.pop_all()


def _put_back(target: Path, earlier: Path | None) -> None:
    with suppress(OSError):
        if earlier is None:
            target.unlink()
        else:
            earlier.replace(target)


def write_text(target: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(target) as draft:
        draft.write_bytes(text.encode())

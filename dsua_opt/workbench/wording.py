"""The framework's messages, in the words of a page that has fields in place of the command's options."""

from __future__ import annotations

import errno
import logging
import re

from dsua_opt.errors import DsuaError

_FIELDS = {
    r" \(--starts (free|any)\)": " (see “May dates move?”)",
    r"--dwell \S+: ": "",
    r", or Policy\(length=\.\.\.\)": "",
    r"[,;] (or )?choose another --out": "",
    r"--allow-unmet\b": "“Leave the least unmet”",
    r"--max-unmet\b": "“Trade unmet demand”",
    r"--max-units\b": "“Most units”",
    r"--time-limit\b": "“Seconds to search”",
    r"--length(?![\w-])": "“Tour length”",
    r"--group\b": "“Group”",
    r"--units\b": "the range of units",
    r"--pins\b": "the pins",
}


def for_the_page(message: str) -> str:
    for option, field in _FIELDS.items():
        message = re.sub(option, field, message)
    return message


def _is_for_want_of_space(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return error is not None and _is_for_want_of_space(error.__cause__)


def in_words(error: Exception) -> str:
    """Any failure. One that is our own fault is also logged."""
    if _is_for_want_of_space(error):
        return "the disk is full, so that was not saved. All before it is safe; make room, and do it again."
    if isinstance(error, DsuaError):
        return for_the_page(str(error))
    if isinstance(error, OSError):
        return f"cannot use {error.filename or 'the project'}: {error.strerror or error}."
    if isinstance(error, MemoryError):
        return "the machine ran out of memory; lower the most units, or split the problem."
    words = f"the workbench failed ({type(error).__name__}: {error}). The project's files are safe."
    logging.getLogger("dsua_opt").error(words)
    return words

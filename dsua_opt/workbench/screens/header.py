"""What is on every screen: the status, undo and redo, and the way to stop a search."""

from __future__ import annotations

from ..workbench import Workbench


def status(workbench: Workbench) -> None:
    """Every answer has the status, so this has nothing more."""


def undo(workbench: Workbench) -> str:
    return f"Undid {workbench.project.journal.undo(workbench.project.seen)}."


def redo(workbench: Workbench) -> str:
    return f"Redid {workbench.project.journal.redo(workbench.project.seen)}."


def stop(workbench: Workbench) -> None:
    if workbench.job:
        workbench.job.stop.set()


CALLS = (status, undo, redo, stop)

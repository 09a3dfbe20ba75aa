"""The commands that repeat what was done on the page."""

from __future__ import annotations

import os
import shlex
import subprocess

from ..project.project import Project


def command(project: Project, *words: object) -> str:
    """With the user's own rules, and quoted for this system's shell."""
    rules = [word for reference in project.plugins.rule_references for word in ("--rules", reference)]
    line = ["dsua", *map(str, words), *rules]
    return subprocess.list2cmdline(line) if os.name == "nt" else shlex.join(line)


def objective_options(project: Project) -> list[str]:
    """A scenario cannot say where the user's own objectives are."""
    if not project.plugins.own_objectives:
        return []
    return ["--objectives", ",".join(map(project.plugins.reference, project.objective_names()))]

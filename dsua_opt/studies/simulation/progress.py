"""The totals of a run so far, kept on disk so that it can resume."""

from __future__ import annotations

import json
import logging
import os
import time
from contextlib import suppress
from pathlib import Path

from dsua_opt.storage import records
from dsua_opt.storage.folder import Folder

from ..findings import fingerprint, inputs_of_plugins
from .simulator import Simulator
from .tally import Tally

log = logging.getLogger("dsua_opt")
PROGRESS, FORMAT, FORMAT_VERSION = "progress.json", "dsua-simulation-progress", 1
PAUSE_SECONDS = 2.0


class Checkpoint:
    """With no `folder`, nothing is kept."""

    def __init__(self, folder: str | os.PathLike[str] | None, simulator: Simulator, worst: int) -> None:
        self._folder = None if folder is None else Folder(folder)
        self._due = time.monotonic() + PAUSE_SECONDS
        self._digest = "" if folder is None else _digest(simulator, worst)

    def resumed(self, futures: int) -> Tally | None:
        """The totals of a run with the same inputs, and no more futures."""
        if self._folder is None:
            return None
        self._folder.claim([PROGRESS])
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads((file := Path(self._folder.path, PROGRESS)).read_bytes())
            if record["digest"] == self._digest and record["tally"]["futures"] <= futures:
                records.check_version(record, FORMAT_VERSION, file)
                log.info("Resuming after %s futures.", f"{record['tally']['futures']:,}")
                return Tally.from_record(record["tally"])
        return None

    def keep(self, tally: Tally, *, at_once: bool = False) -> None:
        if self._folder is not None and (at_once or time.monotonic() >= self._due):
            record = {
                "format": FORMAT,
                "format_version": FORMAT_VERSION,
                "digest": self._digest,
                "tally": tally.record(),
            }
            self._folder.write({PROGRESS: json.dumps(record)})
            self._due = time.monotonic() + PAUSE_SECONDS


def _digest(simulator: Simulator, worst: int) -> str:
    problem = simulator.problem
    return fingerprint(
        simulator.source.record(),
        records.policy_record(problem.policy),
        [tour for tour in problem.tours if tour.unit],
        list(problem.history or ()),
        [limit.describe() for limit in problem.limits],
        {size: present.tolist() for size, present in simulator.present.items()},
        inputs_of_plugins(
            problem.fleet, simulator.rule, problem.rules, [limit.counts for limit in problem.limits]
        ),
        worst,
    )

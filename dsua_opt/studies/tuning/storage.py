"""Optuna studies that survive a kill."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import optuna
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock
from optuna.trial import TrialState

from dsua_opt.errors import InputError
from dsua_opt.storage.records import check_version

STUDY_VERSION = 1


def open_study(
    storage: str | os.PathLike[str] | None, name: str, identity: str, directions: Sequence[Any], seed: int
) -> optuna.Study:
    """Create the study, or resume it. Trials that a kill left running are failed, and queued again."""
    try:
        backend: Any = storage if storage is None or "://" in str(storage) else _journal(Path(storage))
        study = optuna.create_study(
            storage=backend, study_name=name, directions=directions, load_if_exists=True
        )
    except InputError:
        raise
    except Exception as error:  # each database driver has errors of its own
        raise InputError(
            f"cannot open the study's storage ({type(error).__name__}: {error}); check --storage."
        ) from error
    if not study.trials and "identity" not in study.user_attrs:
        study.set_user_attr("format_version", STUDY_VERSION)
        study.set_user_attr("identity", identity)
    if study.user_attrs.get("identity") != identity:
        raise InputError(f'the study "{name}" was made with other inputs; give another --study name.')
    check_version(study.user_attrs, STUDY_VERSION, f'the study "{name}"')
    for trial in study.get_trials(states=[TrialState.RUNNING]):
        study.tell(trial.number, state=TrialState.FAIL, skip_if_finished=True)
        study.enqueue_trial(trial.system_attrs.get("fixed_params") or trial.params)
    study.sampler = optuna.samplers.TPESampler(
        seed=(seed + len(study.trials)) % 2**32, multivariate=True, group=True
    )
    return study


def _journal(path: Path) -> optuna.storages.JournalStorage:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists() and (text := path.read_bytes()):
        if not text.startswith(b'{"op_code"'):
            raise InputError(f"{path} is not an Optuna journal; move it, or give another --storage.")
        if not text.endswith(b"\n"):  # a kill cut the last record short
            os.truncate(path, text.rfind(b"\n") + 1)
    return optuna.storages.JournalStorage(
        JournalFileBackend(str(path), JournalFileOpenLock(str(path), grace_period=5))
    )

"""Threads and cores."""

import io
import os
import sys

import pytest

from dsua_opt.budget.threads import cores


@pytest.mark.skipif(sys.platform != "linux", reason="quotas are Linux's")
def test_the_core_count_keeps_to_a_container_s_quota(monkeypatch):
    quota, exists, real_open = "/sys/fs/cgroup/cpu.max", os.path.exists, open
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setattr("os.path.exists", lambda path: path == quota or exists(path))
    monkeypatch.setattr(
        "builtins.open",
        lambda path, *more, **rest: (
            io.StringIO("300000 100000") if path == quota else real_open(path, *more, **rest)
        ),
    )
    assert cores() == 3

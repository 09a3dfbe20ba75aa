"""Writes happen whole, and replace no user's file."""

from pathlib import Path

import pytest

from dsua_opt import InputError, Policy, save, solve


def _contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_failed_save_damages_nothing(toy, toy_front, tmp_path, monkeypatch):
    save(toy_front, tmp_path)
    before, write = _contents(tmp_path), Path.write_bytes

    def fill_the_disk(path, data):
        if path.suffix == ".html":
            raise OSError(28, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        save(solve(toy, Policy(3, 1), generations=0), tmp_path)
    assert _contents(tmp_path) == before


def test_only_our_own_files_are_replaced(toy_front, tmp_path):
    save(toy_front, tmp_path)
    save(toy_front, tmp_path)
    (tmp_path / "recommended.csv").write_text("my edits")
    with pytest.raises(InputError, match=r"recommended\.csv .*changed since"):
        save(toy_front, tmp_path)
    assert (tmp_path / "recommended.csv").read_text() == "my edits"

import pytest

from tests.workbench.projects import TINY, Tab, workbench_of, write


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "project", TINY)


@pytest.fixture
def tab(folder):
    return Tab(workbench_of(folder))


@pytest.fixture
def empty(tmp_path):
    return Tab(workbench_of(tmp_path / "new"))

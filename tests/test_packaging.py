import ast
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from packaging.requirements import Requirement

import dsua_opt
import dsua_opt.studies
from tests.workbench.projects import command_serving

ROOT = Path(__file__).parents[1]
FOLDERS = {"dsua_opt": "dsua_opt", "objectives": "dsua_objectives", "operators": "dsua_operators"}


def test_the_wheel_holds_every_file_claims_no_generic_name_and_serves_the_page(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {
        "/".join([FOLDERS[p.relative_to(source).parts[0]], *p.relative_to(source).parts[1:]])
        for p in source.rglob("*")
        if p.is_file()
    }
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "import sys, setuptools.build_meta as b; b.build_wheel(sys.argv[1])"
    subprocess.run([sys.executable, "-c", build, tmp_path], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(installed)
    script = installed / "dsua_opt" / "workbench" / "page" / "main.js"
    script.write_bytes(script.read_bytes() + b"// from the wheel")
    with command_serving("project", cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(installed)}) as (
        _,
        url,
    ):
        opener = build_opener(ProxyHandler({}))
        served = [
            opener.open(url.replace("/?", f"/{path}?")).read() for path in ("", "page/main.js", "shared.js")
        ]
    assert b">Solve<" in served[0] and served[1] == script.read_bytes() and b"class Cover" in served[2]


@pytest.mark.parametrize("package", [dsua_opt, dsua_opt.studies])
def test_type_checkers_and_python_see_the_same_names(package):
    tree = ast.parse(Path(package.__file__).read_text())
    declared = {
        alias.asname for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for alias in node.names
    }
    assert declared - {None} == set(package.__all__)
    assert all(getattr(package, name).__name__ == name for name in package.__all__)


def test_an_intel_mac_is_given_the_last_numba_that_has_a_wheel_for_it():
    root, mac = ROOT, {"sys_platform": "darwin", "platform_machine": "x86_64"}
    lines = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    lines += (root / "constraints.txt").read_text().splitlines()
    wanted = [Requirement(line) for line in lines if line.startswith("numba")]
    holding = [each for each in wanted if not each.marker or each.marker.evaluate(mac)]
    versions = ["0.62.1", "0.63.0", "0.68.1"]
    assert [each for each in versions if all(each in one.specifier for one in holding)] == ["0.62.1"]

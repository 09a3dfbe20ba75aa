"""Run every example of the README and the manual, page by page, in an empty folder.

Blocks marked `sh` and `python` are run, and one with a title is saved under that name. Blocks marked
`bash` install things, start servers or run benchmarks. Time limits are cut short. Each line of a `text` block
must be in the output of the command before it.
"""

import re
import shlex
import sys
from pathlib import Path

import pytest

from dsua_opt.budget.clock import Clock
from dsua_opt.cli.app import run
from dsua_opt.planning.inputs.request import Request

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("mine", "rules", "choose", "moves"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    monkeypatch.setattr(
        Request, "clock", lambda request, _: Clock(0.7 if request.generations is None else None)
    )
    names = {}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            Path(title).write_text(text)
        elif language == "python":
            exec(text, names)
        elif language == "sh":
            for line in text.splitlines():
                capsys.readouterr()
                command, *arguments = shlex.split(line, comments=True)
                assert (command, run(arguments)) == ("dsua", int(line.endswith("# exits 1"))), line
        elif language == "text":
            said = " ".join(capsys.readouterr().out.split())
            assert [line for line in text.splitlines() if " ".join(line.split()).strip(".") not in said] == []
        else:
            assert language == "bash" and not re.search("^dsua ", text, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]

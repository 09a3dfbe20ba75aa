"""After any edits, undos and restarts, the page's figures are those that `check` finds in the folder."""

import tempfile
import tomllib
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from dsua_opt import Policy, Tour, cap, check, read_plan
from tests.effort import EFFORT
from tests.workbench.projects import JANUARY, TINY, Tab, tour, visible_files, workbench_of, write

SCENARIO = TINY["scenario.toml"]
PROJECTS = [
    TINY,
    TINY | {"scenario.toml": SCENARIO.replace('fleet = "fleet.csv"\n', "")},
    TINY | {"scenario.toml": SCENARIO.replace("length = 2", 'length = "1..3"\ncap = "4/6"')},
    TINY
    | {
        "scenario.toml": SCENARIO.replace(
            "[policy]", 'history = "history.csv"\nlimits = "limits.csv"\n[policy]'
        ),
        "history.csv": "unit,location,start,end\nElm,Coast,2030-11,2030-12\n",
        "limits.csv": "of,most\nstarts,2\n",
    },
]
months, indices, shifts = st.integers(1, 6), st.integers(0, 50), st.sampled_from([0, 0, 1, -1])


def audit_of(folder, plan):
    """From the files, by the public API alone."""
    scenario = tomllib.loads((folder / "scenario.toml").read_text())
    policy, kinds = scenario["policy"], ("fleet", "history", "limits", "pins")
    tables = {kind: folder / scenario[kind] for kind in kinds if kind in scenario}
    rules = [cap(4, 6)] if "cap" in policy else []
    terms = Policy(policy["length"], policy["dwell"])
    return check(plan, folder / scenario["demand"], terms, rules=rules, allow_unmet=True, **tables)


@pytest.mark.parametrize("files", PROJECTS)
def test_a_unit_is_lit_exactly_if_check_would_pass_the_plan(files, tmp_path):
    """For Bay's tour, on every date and with every unit. Elm must rest before a further, late tour."""
    files = files | {"plan.csv": files["plan.csv"] + "Elm,Coast,2031-05,2031-06\n"}
    tab, was = Tab(workbench_of(write(tmp_path, files))), tour("Bay", "North", 3, 4)
    plan, names = read_plan(tmp_path / "plan.csv"), tab("timeline/show")["scene"]["tours"]["units"]
    others = [each for each in plan if each._asdict() != was]
    for month in range(1, 7):
        now = tour("Bay", "North", month, month + 1)
        plans = [plan.with_rows([*others, Tour(**now | {"unit": name})]) for name in names]
        lit = [objection is None for objection in tab("timeline/objections", was=was, now=now)]
        assert lit == [audit_of(tmp_path, each).feasible for each in plans]


class Editing(RuleBasedStateMachine):
    """`past` and `future` have the folder's files as undo and redo must bring them back."""

    def __init__(self):
        super().__init__()
        self.scratch = tempfile.TemporaryDirectory()

    def teardown(self):
        self.scratch.cleanup()

    @initialize(files=st.sampled_from(PROJECTS))
    def open(self, files):
        self.folder = write(Path(self.scratch.name), files)
        self.restart()
        self.past, self.future = [], []

    def change(self, route, **arguments):
        before = visible_files(self.folder)
        answer = self.tab(route, **arguments)
        if visible_files(self.folder) != before:
            self.past, self.future = [*self.past, before], []
        return answer

    def tour_at(self, index):
        plan = read_plan(self.folder / "plan.csv")
        return plan[index % len(plan)]._asdict()

    def edit(self, was, now, unit, firm):
        """On a sound plan, an edit is made exactly if its unit is lit; and any other fails `check`."""
        view, plan = self.tab("timeline/show"), read_plan(self.folder / "plan.csv")
        names = view["scene"]["tours"]["units"]
        now = now | {"unit": names[unit % len(names)]}
        objection = self.tab("timeline/objections", was=was, now=now)[unit % len(names)]
        answer = self.change("timeline/edit", was=was, now=now, firm=firm)
        if view["broken"]:
            return
        assert self.tab("timeline/show")["broken"] == []
        if not firm:
            assert answer.get("rule") == (objection and objection[0])
        if not firm and objection and now != was:
            wanted = plan.with_rows([*(each for each in plan if each._asdict() != was), Tour(**now)])
            assert not audit_of(self.folder, wanted).feasible

    @rule(index=indices, unit=indices, shift=shifts, longer=shifts, firm=st.booleans())
    def move(self, index, unit, shift, longer, firm):
        was = self.tour_at(index)
        start = max(JANUARY, was["start"] + shift)
        self.edit(was, was | {"start": start, "end": max(start, was["end"] + shift + longer)}, unit, firm)

    @rule(unit=indices, location=st.sampled_from(["North", "Coast"]), month=months)
    def add(self, unit, location, month):
        self.edit(None, tour("", location, month, month + 1), unit, firm=False)

    @precondition(lambda self: len(read_plan(self.folder / "plan.csv")) > 1)
    @rule(index=indices, firm=st.booleans())
    def cancel(self, index, firm):
        self.change("timeline/edit", was=self.tour_at(index), now=None, firm=firm)

    @rule(index=indices, pinned=st.booleans())
    def pin(self, index, pinned):
        self.change("timeline/pin", tours=[self.tour_at(index)], pinned=pinned)

    @rule(index=indices, month=months)
    def mark_away(self, index, month):
        self.change(
            "absence/mark", unit=self.tour_at(index)["unit"], first=JANUARY + month, last=JANUARY + month
        )

    @rule(month=months, units=st.sampled_from("012"))
    def change_the_demand(self, month, units):
        self.change("data/edit", table="demand", cells=[[1, month, units]])

    @precondition(lambda self: self.past)
    @rule()
    def undo(self):
        self.future.append(visible_files(self.folder))
        self.tab("header/undo")
        assert visible_files(self.folder) == self.past.pop()

    @precondition(lambda self: self.future)
    @rule()
    def redo(self):
        self.past.append(visible_files(self.folder))
        self.tab("header/redo")
        assert visible_files(self.folder) == self.future.pop()

    @rule()
    def restart(self):
        self.tab = Tab(workbench_of(self.folder))

    @invariant()
    def the_figures_are_those_of_check(self):
        audit, view = audit_of(self.folder, self.folder / "plan.csv"), self.tab("timeline/show")
        assert {each["key"]: each["value"] for each in view["figures"]} == {
            "units": audit.units,
            "locations": audit.locations_per_unit,
            "dwell": audit.average_dwell,
            "min-dwell": audit.min_dwell,
            "tours": audit.tours,
            "unmet": sum(cell.short for cell in audit.unmet),
        }
        assert view["broken"] == [each._asdict() for each in audit.violations]


TestEditing = Editing.TestCase
TestEditing.settings = settings(max_examples=16 * EFFORT, stateful_step_count=16)

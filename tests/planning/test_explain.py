"""Why a tour has its unit, and why demand is unmet."""

from pathlib import Path

import pytest

from dsua_opt import InputError, Policy, cap, explain, save, solve

QUICK = {"generations": 2, "workers": 1}
RULES = "--demand d.csv --fleet f.csv --length 2 --dwell 1"


@pytest.fixture
def files(dsua):
    Path("d.csv").write_text("location,1,2,3,4,5,6,7,8\nA,1,1,1,1,1,1,1,1\n")
    Path("f.csv").write_text("unit,away\na,\nb,4..\nc,\n")
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\nb,A,3,4\na,A,5,6\nb,A,7,8\n")


def test_explain_ranks_the_candidates_and_names_the_bars(dsua, files):
    """Giving a's second tour to the idle d adds a unit. Unit c is then on tour, and b away."""
    Path("f.csv").write_text("unit,away\na,\nb,4..\nc,\nd,\n")
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\nc,A,3,4\na,A,5,6\n")
    out = dsua(f"explain plan.csv {RULES} --unit a --period 6").out
    assert "1 unit could take over the tour of a at A 5 to 6" in out and out.split("\n")[4].split()[:2] == [
        "d",
        "+1",
    ]
    assert "away: b: is away from 4 on" in out and "rest: c: was at A until 4 and has rested 0 of 2" in out
    assert "2 units could be at A in 7" in dsua(f"explain plan.csv {RULES}").out
    assert "it has A 1 to 2, A 5 to 6" in dsua(f"explain plan.csv {RULES} --unit a --period 3").err


def test_a_stored_result_is_explained_under_its_rules(tmp_path):
    def short_hops(unit, tours):
        return len(tours) < 9

    save(solve([[1] * 6], Policy(2, 0), rules=[cap(2, 6), short_hops], **QUICK), tmp_path)
    with pytest.raises(InputError, match='keeps the rule "short_hops"'):
        explain(tmp_path, 1, location="L1")
    why = explain(tmp_path, 1, location="L1", rules=short_hops)
    assert [bar.rule for bar in why.barred] == ["cap 2/6"] * 2

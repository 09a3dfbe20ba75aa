"""Profiles and scenarios, in each of their versions."""

import shutil
from pathlib import Path

import pytest

from dsua_opt import InputError, Ordering, Profile, load, read_profile, write_profile

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_a_profile_of_format_1_opens(tmp_path):
    profile = Profile(
        ordering=Ordering(scarcity=1.5, fresh=-0.25),
        shares={"anneal": 2.0, "tabu": 1.0},
        tenure=7,
        effort=5000,
        polish=False,
    )
    assert read_profile(FIXTURES / "profile-1.toml") == profile
    write_profile(profile, tmp_path / "p.toml")
    assert read_profile(tmp_path / "p.toml") == profile


@pytest.mark.parametrize(
    "text",
    [
        "",
        "format_version = 3",
        'format_version = 2\n[ordering]\nname = "x.py:y"',
        "format_version = 1\n[search]\ntenur = 3",
        'format_version = 1\n[search.shares]\n"x.py:Y" = 1',
        "= =",
    ],
)
def test_a_bad_profile_is_refused(tmp_path, text):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=r"p\.toml"):
        read_profile(tmp_path / "p.toml")


def test_a_scenario_of_format_1_opens(dsua):
    shutil.copy(FIXTURES / "scenario-1.toml", "old.toml")
    assert dsua("solve old.toml --generations 0").code == 0
    problem = load("dsua-result").problem
    assert (problem.policy.length, problem.policy.lengths[0].location, len(problem.fleet)) == (
        6,
        "Valley",
        16,
    )


def test_a_profile_and_a_scenario_of_format_2_open(dsua):
    ordering = read_profile(FIXTURES / "profile-2.toml").ordering
    assert (ordering.name, ordering.values) == ("stay_put", {"stay": 2.5, "rest": 1})
    shutil.copy(FIXTURES / "scenario-2.toml", "new.toml")
    assert dsua("solve new.toml --generations 0").code == 0
    assert load("dsua-result").run.rules == ("cap 4/10",)
    shutil.copy(FIXTURES / "scenario-2-fleet.toml", "fleet.toml")
    assert dsua("solve fleet.toml").code == 0
    assert load("dsua-result").bounds.unmet == load(FIXTURES / "result-2-fleet.json").bounds.unmet


def test_a_scenario_of_format_3_opens(dsua):
    for name in ("scenario-3.toml", "limits-3.csv"):
        shutil.copy(FIXTURES / name, name)
    assert dsua("solve scenario-3.toml").code == 0
    problem, stored = load("dsua-result").problem, load(FIXTURES / "result-4.json").problem
    assert (problem.policy, problem.limits, problem.unmet) == (stored.policy, stored.limits, stored.unmet)

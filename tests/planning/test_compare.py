"""Two plans, or two fronts, side by side."""

import pytest

from dsua_opt import InputError, Policy, Tour, compare, load, save, solve
from dsua_opt.testing import check_front

QUICK = {"generations": 2, "workers": 1}


def test_each_kind_of_change():
    before = [Tour("A", 1, 2, "a"), Tour("A", 5, 6, "a"), Tour("B", 1, 2, "b"), Tour("B", 9, 9, "c")]
    after = [Tour("A", 1, 2, "b"), Tour("A", 6, 7, "a"), Tour("C", 20, 21, "d"), Tour("B", 9, 9, "c")]
    comparison = compare(before, after)
    assert [change.describe() for change in comparison.changes] == [
        "reassigned: A, 1 to 2, from a to b",
        "cancelled: b at B, 1 to 2",
        "moved: a at A, 6 to 7; it was A, 5 to 6",
        "added: d at C, 20 to 21",
    ]
    assert comparison.figures["units"] == (3, 4) and comparison.figures["average_dwell"] == (1, None)


def test_a_front_is_held_to_a_stored_one(dsua, toy, toy_front):
    """Without its plans of 7 units, the front's fewest are 8: a seventh more."""
    save(toy_front, "whole")
    save(toy_front.narrowed(at_least={"units": 8}), "part")
    comparison = compare("whole", "part")
    assert comparison.first.percent == 0 and comparison.second.percent == pytest.approx(100 / 7)
    assert [dsua(f"compare whole part --within {each}").code for each in (14, 15)] == [1, 0]
    assert dsua("compare part whole --within 0").code == 0
    check_front(load("part"), "whole", within=15)
    with pytest.raises(AssertionError, match=r"trails the stored one by 14\.3%, in units"):
        check_front(load("part"), "whole", within=14)
    with pytest.raises(InputError, match="same objectives"):
        compare(toy_front, solve(toy, Policy(2, 1), objectives="units", **QUICK))

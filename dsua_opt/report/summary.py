"""What a planner is told of a front: a summary that fits a glance, and the details behind it."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Front, counted
from dsua_opt.model.results.run import BY_A_LIMIT, NO_BASELINE, OTHER_DATES, OTHER_TOURS, WAIVED
from dsua_opt.model.wording import listed

from .table import Comparison, shortlist
from .words.answer import best_words, changes_words, chosen, headline, what_units_buy
from .words.bounds import bound_words, saving_words
from .words.groups import group_words
from .words.unmet import unmet_words

MOST_LINES = 15
AROUND = 3  # of them: the headline, where the result is saved, and what to do next
TABLE_HEAD = 2
SHOWN_LIMITS = 3
FEW_RANGES = 2  # of unmet demand


class Summary(NamedTuple):
    """The `answer` follows the `headline`, and the `notes` follow the `plans` worth choosing among."""

    headline: str
    answer: list[str]
    plans: Comparison
    notes: list[str]


def in_full(front: Front) -> Summary:
    """With every sentence, and the bounds."""
    units = min((plan.units for plan in front if front.bounds_hold_for(plan)), default=front.bounds.units)
    only_units = not chosen(front, "locations") and not chosen(front, "dwell")
    answer = [
        *unmet_words(front),
        *_interruption(front),
        *_rules(front),
        *best_words(front),
        *group_words(front.recommended),
        *changes_words(front),
        *what_units_buy(front),
    ]
    notes = [*bound_words(front.bounds, units, only_units=only_units), *front.notes]
    return Summary(headline(front), answer, shortlist(front), notes)


def in_brief(front: Front) -> Summary:
    """The answer and any waiver, and then as much else as there is room for, the most telling first."""
    full, unmet = in_full(front), unmet_words(front, FEW_RANGES)
    notes = [note for note in front.notes if not note.startswith((NO_BASELINE, OTHER_TOURS))]
    shown = {*unmet, *_interruption(front), *best_words(front), *changes_words(front)}
    shown |= {
        *saving_words(front.bounds),
        *(note for note in notes if note.endswith(WAIVED) or note.startswith((OTHER_DATES, BY_A_LIMIT))),
    }
    rows = len(full.plans.rows)
    room = MOST_LINES - AROUND - len(shown) - (rows and TABLE_HEAD + rows)
    others = [note for note in notes if note not in shown]
    told = others if len(others) <= max(room, 1) else others[: max(room - 1, 1)]
    left_out = len(others) - len(told)
    more = [f"The report's details have {counted(left_out, 'more note')}."] if left_out else []
    room -= len(told) + len(more)
    shown.update(told)
    for lines in (_rules(front), list(group_words(front.recommended)), *zip(what_units_buy(front))):
        if len(lines) <= room:
            shown.update(lines)
            room -= len(lines)
    answer = [*unmet, *(line for line in full.answer if line in shown and line not in unmet)]
    kept = [line for line in full.notes if line in shown]
    return full._replace(answer=answer, notes=kept + more)


def _interruption(front: Front) -> list[str]:
    return ["The run was interrupted; these are the best plans so far."] if front.interrupted else []


def _rules(front: Front) -> list[str]:
    kept = [*front.run.rules, *front.run.limits]
    return [f"Every plan keeps {listed(kept, len(front.run.rules) + SHOWN_LIMITS)}."] if kept else []

"""Tables of a front's named plans and its baselines, in the front's own objectives."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import PAPER_METHODS, Baseline, Front, Plan, counted
from dsua_opt.model.wording import amount, figure, percent

from .words.answer import chosen, locations_name, title_of

_ENDS = {"fewest-locations": "locations", "longest-dwell": "dwell"}
_USUAL_GAPS = {"Pairs": "locations", "Dwell": "dwell"}


class Row(NamedTuple):
    """`key` picks the plan from the front. `values` are the `cells`, with figures as numbers."""

    key: str
    cells: tuple[str, ...]
    values: tuple[str | float | None, ...]


class Comparison(NamedTuple):
    columns: tuple[str, ...]
    rows: list[Row]


def shortlist(front: Front) -> Comparison:
    """The plans worth choosing among, each once."""
    return merged(_table(front, _named(front), gaps=[]))


def comparison(front: Front) -> Comparison:
    """Every named plan and baseline, with its gaps to the bounds."""
    gaps = [name for name in front.further_objectives if name in front.bounds.objectives]
    gaps += [column for column, name in _USUAL_GAPS.items() if chosen(front, name)]
    return _table(front, [*_named(front), *front.baselines.items()], gaps)


def merged(table: Comparison) -> Comparison:
    """Rows that differ only in their titles become one. A front's only plan needs only one."""
    alike: dict[tuple[str, ...], list[Row]] = {}
    for row in table.rows:
        alike.setdefault(row.cells[1:], []).append(row)
    rows = []
    for first, *others in alike.values():
        titles = [first.cells[0], *(_in_a_list(row) for row in others)]
        title = titles[0] if len(alike) == 1 and first.cells[1] else ", ".join(titles)
        rows.append(first._replace(cells=(title, *first.cells[1:])))
    return table._replace(rows=rows)


def _in_a_list(row: Row) -> str:
    title = row.cells[0]
    return title if title[:2].isupper() else title[0].lower() + title[1:]


def _named(front: Front) -> list[tuple[str, Plan | Baseline]]:
    """The recommended plan, and the end of the front in each of its objectives."""
    if front.run.method in PAPER_METHODS:
        return []
    unwanted = {name for name, objective in _ENDS.items() if not chosen(front, objective)}
    unwanted |= set() if "unmet" in front.further_objectives else {"least-unmet"}
    return [(name, plan) for name, plan in front.highlights.items() if name not in unwanted]


def _table(front: Front, entries: list[tuple[str, Plan | Baseline]], gaps: list[str]) -> Comparison:
    figures = "Units", *front.further_objectives, locations_name(front).capitalize(), "Average dwell"
    columns = "", "Plan", *figures, *(f"{each} gap" for each in gaps), "Status"
    return Comparison(columns, [_row(front, name, entry, gaps) for name, entry in entries])


def _row(front: Front, name: str, entry: Plan | Baseline, gaps: list[str]) -> Row:
    plan: Plan | None
    if isinstance(entry, Plan):
        plan, key, scores, status = entry, front.id_of(entry), front.scores_of(entry), front.status(entry)
    else:
        plan, key, scores = entry.plan, name, entry.scores
        status = "" if plan else f"breaks {counted(entry.broken_rules, 'rule')}"
    further = [scores.get(each) for each in front.further_objectives]
    usual = entry.locations_per_unit, entry.average_dwell
    spelled = amount(entry.units), *(amount(each) if plan else "-" for each in further), *map(figure, usual)
    known = _gaps_of(front, plan) if plan else {}
    names = title_of(front, name), key if key != name else ""
    rest = *(percent(known.get(each)) for each in gaps), status
    return Row(key, (*names, *spelled, *rest), (*names, entry.units, *further, *usual, *rest))


def _gaps_of(front: Front, plan: Plan) -> dict[str, float | None]:
    usual = {"Pairs": gap.pairs_gap, "Dwell": gap.dwell_gap} if (gap := front.gap(plan)) else {}
    return usual | {name: each.gap for name, each in front.objective_gaps(plan).items()}

"""The pages of a hedge and of a simulation: what they hold, and each as one file that works offline."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from dsua_opt.model.futures.decisions import decision_rows, order_rows
from dsua_opt.model.futures.figures import fan_figure, unmet_figure
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.model.futures.hedged_plan import HedgedPlan
from dsua_opt.model.futures.simulation import CONFIDENCE, Simulation
from dsua_opt.model.wording import counted, figure

from ..page.render import render
from . import hedge_words, risk_words

MOST_ROWS = 2000  # of a table on a page


class Section(NamedTuple):
    """A title and a note, over plotly `figures` as plain data, and a table of text. Any may be empty."""

    title: str
    note: str
    figures: Sequence[dict[str, Any]] = ()
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()


class Page(NamedTuple):
    headline: str
    answer: list[str]
    sections: list[Section]

    def html(self) -> str:
        return render("futures.html", page=self, data=[each.figures for each in self.sections])


def _plain(*figures: Any) -> list[dict[str, Any]]:
    return [json.loads(each.to_json()) for each in figures]


def _table(title: str, note: str, rows: Sequence[dict[str, Any]], columns: Sequence[str]) -> Section:
    def text(value: object) -> str:
        return "" if value is None else f"{value:.1%}" if isinstance(value, float) else str(value)

    cut = f" Here are the first {MOST_ROWS:,} of {len(rows):,}." if len(rows) > MOST_ROWS else ""
    cells = [[text(row[name]) for name in columns] for row in rows[:MOST_ROWS]]
    return Section(title, note + cut, (), [name.replace("_", " ").capitalize() for name in columns], cells)


def hedge_page(front: HedgedFront, plan: HedgedPlan | None = None) -> Page:
    """For one of the plans, by default the recommended one."""
    plan, tree, demand = plan or front.recommended, front.tree, front.futures.envelope
    common = order_rows(plan.cases[:1], demand.calendar, tree.lead)
    notice, lead = (counted(each, "period") for each in (tree.notice, tree.lead))
    terms = f"Demand is known {notice} ahead, and tours are ordered {lead} ahead."
    outcomes = [
        {
            "future": name,
            "chance": chance,
            "unmet": f"{sum(each.unmet):,}",
            "units": each.units,
            "pairs": each.pairs,
        }
        | {"average_dwell": figure(each.average_dwell, 3)}
        for (name, each), chance in zip(plan.outcomes.items(), front.futures.chances.tolist(), strict=True)
    ]
    decisions = _table(
        "What to do in each case",
        f"{terms} Give the orders of each case that comes true; orders.csv has them all.",
        decision_rows(plan.cases, demand.calendar)[1:],
        ("case", "after", "if", "known_in", "decide_by", "chance", "orders", "first_orders"),
    )
    sections = [
        decisions._replace(figures=_plain(plan.figure())),
        _table(
            "Orders that are the same in every future",
            f"Of plan {front.id_of(plan)}.",
            common,
            ("order_by", "unit", "location", "start", "end", *["type"] * any(demand.types)),
        ),
        Section(
            "Demand against cover", "Over the futures, by their weights.", _plain(fan_figure(plan.fan()))
        ),
        Section(
            "The plans",
            "Pairs, dwell and other objectives are weighted means over the futures.",
            _plain(front.figure()) if len(front) > 1 else (),
            *hedge_words.plan_table(front),
        ),
        _table("Each future", f"Under plan {front.id_of(plan)}.", outcomes, list(outcomes[0])),
    ]
    shown = [each for each in sections if each.rows or not each.columns]
    return Page(hedge_words.headline(front), hedge_words.answer(front, plan), shown)


def simulation_page(found: Simulation) -> Page:
    intervals = f" Bars and brackets are {CONFIDENCE:.0%} confidence intervals." * (found.seed is not None)
    has_curve = len(found.rows) > 1 or len(found.curve) > 1
    figures = [found.figure()] * has_curve + [unmet_figure(found.rows, found.group)] * (len(found.rows) > 1)
    drivers = [
        {"event": each.event, "chance_short_without_it": each.chance_without, "with_it": each.chance_with}
        | {"mean_unmet_without_it": f"{each.unmet_without:,.2f}", "and_with_it": f"{each.unmet_with:,.2f}"}
        for each in found.drivers
    ]
    focus = f"With {counted(found.focus, 'unit')}{f' in group {found.group}' * bool(found.group)}."
    sections = [
        Section(
            "Risk against units",
            f"Every size meets the same futures.{intervals}",
            _plain(*figures),
            *risk_words.risk_table(found),
        ),
        Section("Demand against cover", focus, _plain(fan_figure(found.fan))),
    ]
    if drivers:
        note = f"{focus} Each event is left out of the same {counted(found.drivers[0].futures, 'future')}."
        sections.append(_table("What drives the risk", note, drivers, list(drivers[0])))
    return Page(risk_words.headline(found), risk_words.answer(found), sections)

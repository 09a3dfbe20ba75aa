// A front as front_data.py gives it: its measures, the plans within limits on them, and its charts.
const BASELINE_SYMBOLS = ["x-thin-open", "cross-thin-open", "square-open", "diamond-open", "pentagon-open"];

// `bound` is a measure's column in the front's bounds, `input` the id of its limit,
// and `within` words for a limit.
function measuresOf(front, better) {
  const threePlaces = (value) => fixed(value, 3);
  const { locationsName } = front;
  return new Map([
    [
      "units",
      {
        title: "Units",
        of: (plan) => plan.units,
        spelled: amount,
        input: "max-units",
        within: (limit) => `at most ${limit} units`,
      },
    ],
    [
      "locations",
      {
        title: locationsName.replace(/^./, (letter) => letter.toUpperCase()),
        best: `Fewest ${locationsName}`,
        of: (plan) => plan.locations,
        spelled: threePlaces,
        bound: 1,
        limit: "Fewest possible",
        input: "max-locations",
        within: (limit) => `at most ${limit} ${locationsName}`,
      },
    ],
    [
      "dwell",
      {
        title: "Average dwell",
        best: "Longest dwell",
        of: (plan) => plan.dwell,
        spelled: threePlaces,
        bound: 2,
        limit: "Highest possible",
        input: "min-dwell",
        within: (limit) => `dwell at least ${limit}`,
      },
    ],
    ...front.extra.map((name, at) => {
      const low = better.get(`extra ${at}`) === "min";
      return [
        `extra ${at}`,
        {
          title: name,
          best: `${low ? "Lowest" : "Highest"} ${name}`,
          of: (plan) => plan.extra[at],
          spelled: amount,
          bound: 3 + at,
          limit: "Bound",
          input: `limit-${at}`,
          within: (limit) => `${name} at ${low ? "most" : "least"} ${limit}`,
        },
      ];
    }),
  ]);
}

// `plotted` has the keys of the measures that are worth a chart.
class TradeOff {
  constructor(front) {
    this.front = front;
    this.plans = new Map([...front.plans, ...front.baselines].map((plan) => [plan.id, plan]));
    this.better = new Map([["units", "min"], ["locations", "min"], ["dwell", "max"], ...front.objectives]);
    this.measures = measuresOf(front, this.better);
    this.aims = front.objectives.map(([key]) => key);
    const usual = ["dwell", "locations"];
    const further = this.aims.filter((key) => key.startsWith("extra"));
    const wanted = further.length ? [...further, ...usual.filter((key) => this.aims.includes(key))] : usual;
    const defined = wanted.filter((key) =>
      front.plans.some((plan) => this.measures.get(key).of(plan) !== null),
    );
    this.plotted = defined.length ? defined : ["locations"];
  }

  // A measure as something to be lowered. An undefined value is the worst.
  costOf(key, plan) {
    const value = this.measures.get(key).of(plan);
    return value === null ? Infinity : value * (this.better.get(key) === "min" ? 1 : -1);
  }

  varies(key) {
    return (
      new Set(this.front.plans.map((plan) => `${plan.units} ${this.measures.get(key).of(plan)}`)).size > 1
    );
  }

  titleOf(key) {
    return `${this.measures.get(key).title} (${this.better.get(key) === "max" ? "higher" : "lower"} is better)`;
  }

  describe(plan) {
    const { extra, locationsName } = this.front;
    const further = extra.map((name, at) => `, ${name} ${amount(plan.extra[at])}`).join("");
    const unmet = plan.unmet && !extra.includes("unmet") ? `, ${amount(plan.unmet)} unmet` : "";
    const usual = `${plan.locations.toFixed(3)} ${locationsName}, average dwell ${fixed(plan.dwell, 3)}`;
    return `${counted(plan.units, "unit")}${further}${unmet}, ${usual}`;
  }

  // The plans within the limits that the page's inputs give, and a sentence about them.
  narrowed() {
    const { plans } = this.front;
    const set = [...this.measures]
      .map(([key, { input }]) => [key, byId(input).valueAsNumber])
      .filter(([, limit]) => !Number.isNaN(limit));
    const inside = plans.filter((plan) =>
      set.every(
        ([key, limit]) => this.costOf(key, plan) <= (this.better.get(key) === "min" ? limit : -limit),
      ),
    );
    const limits = set.map(([key, limit]) => this.measures.get(key).within(limit)).join(", ");
    const words = !limits
      ? `${counted(inside.length, "plan")}.`
      : inside.length
        ? `${amount(inside.length)} of ${counted(plans.length, "plan")} within the limits (${limits}).`
        : `No plan is within the limits (${limits}); loosen one. The plan shown below is outside them.`;
    return { inside, words };
  }

  // The plan nearest to the best of every objective at once, as Front.recommended is.
  balanced(plans) {
    const regrets = plans.map(() => 0);
    for (const key of this.aims) {
      const costs = plans.map((plan) => this.costOf(key, plan));
      const known = costs.filter(Number.isFinite);
      const best = least(known);
      const range = most(known) - best || 1;
      costs.forEach((cost, at) => (regrets[at] += cost === Infinity ? 1 : ((cost - best) / range) ** 2));
    }
    if (plans.some((plan) => !plan.wasteful)) {
      plans.forEach((plan, at) => (regrets[at] += plan.wasteful ? Infinity : 0));
    }
    return plans[regrets.indexOf(least(regrets))];
  }

  // A trace of some plans' values in a measure, against their units.
  points(key, plans, more) {
    return {
      mode: "markers",
      x: plans.map((plan) => plan.units),
      y: plans.map(this.measures.get(key).of),
      customdata: plans.map((plan) => plan.id),
      hovertext: plans.map((plan) => plain(`${plan.title}: ${this.describe(plan)}`)),
      hoverinfo: "text",
      showlegend: false,
      ...more,
    };
  }

  // Plans that are not `inside` the limits are grey, and the others are shaded by another measure.
  draw(target, key, inside, chosen, chosenName = "Shown below") {
    const { front } = this;
    const y = this.measures.get(key);
    const colour = this.plotted.find((other) => other !== key) ?? "locations";
    const shade = this.measures.get(colour);
    const shades = front.plans
      .map(shade.of)
      .filter((value) => value !== null)
      .sort((a, b) => a - b);
    const kept = new Set(inside);
    const size = front.plans.length > 600 ? 5 : front.plans.length > 60 ? 7 : 12;
    const traces = [
      this.points(
        key,
        front.plans.filter((plan) => !kept.has(plan)),
        { marker: { color: "#e3e7ec", size }, hoverinfo: "skip" },
      ),
      ...front.baselines.map((plan, at) =>
        this.points(key, [plan], {
          name: plan.title + (plan.feasible ? "" : " (breaks rules)"),
          showlegend: true,
          marker: {
            symbol: plan.id === "start" ? "star-open" : BASELINE_SYMBOLS[at],
            size: 11,
            color: "#d55e00",
            line: { width: 2 },
          },
        }),
      ),
      this.points(key, inside, {
        meta: "front",
        marker: {
          size,
          color: inside.map((plan) => shade.of(plan) ?? shades[0]),
          colorscale: "Viridis",
          reversescale: this.better.get(colour) === "max",
          cmin: shades[0],
          cmax: shades[Math.ceil((shades.length - 1) * 0.95)] + 1e-9,
          showscale: shades[0] < shades.at(-1),
          colorbar: { title: { text: plain(shade.title), side: "right" }, thickness: 10, outlinewidth: 0 },
        },
      }),
      this.points(key, [chosen], {
        name: chosenName,
        showlegend: true,
        hoverinfo: "skip",
        marker: { symbol: "circle-open", size: size + 10, color: "#000", line: { width: 2 } },
      }),
    ];
    const known = y.bound ? front.bounds.filter((row) => row[y.bound] !== null) : [];
    const dashed = { color: "#566170", width: 1, dash: "dash" };
    if (known.length) {
      traces.unshift({
        name: y.limit,
        mode: known.length > 1 ? "lines" : "lines+markers",
        x: known.map((row) => row[0]),
        y: known.map((row) => row[y.bound]),
        line: dashed,
        hoverinfo: "skip",
      });
    }
    const { fewestUnits } = front;
    const span =
      most([...this.plans.values()].map((plan) => plan.units)) - (fewestUnits ?? front.plans[0].units);
    return draw(
      target,
      traces,
      {
        title: fewestUnits === null ? "Units" : `Units (dotted line: no fewer than ${fewestUnits})`,
        dtick: span < 10 ? 1 : null,
      },
      { title: plain(y.title) },
      {
        uirevision: true,
        shapes:
          fewestUnits === null
            ? []
            : [
                {
                  type: "line",
                  layer: "below",
                  x0: fewestUnits,
                  x1: fewestUnits,
                  yref: "paper",
                  y0: 0,
                  y1: 1,
                  line: { ...dashed, dash: "dot" },
                },
              ],
      },
    );
  }
}

// Cover against demand, the share of each priority that is filled, and where the plan is short.
const PRIORITY_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#333333"];
const MOST_SHORT_ROWS = 30;
const TICK_PIXELS = 85;

// The demand and the cover of one `location` and `type`, where null is every one.
// With no tours, there is only the demand.
class Cover {
  constructor(scene, tours, location = null, type = null) {
    const { demand } = scene;
    const width = demand ? demand.offset + demand.needs[0][0].length : scene.periods.length;
    const text = scene.periods.slice(0, width);
    Object.assign(this, { scene, demand, location, text, x: text.map((_, at) => at) });
    const isShown = (each) =>
      (location === null || each.location === location) && (type === null || each.type === type);
    this.rows = this.#rowsOf(tours, isShown);
  }

  // The axis of periods, with as many labels as the chart has room for.
  #across(target) {
    const { clientWidth } = typeof target === "string" ? byId(target) : target;
    const ticks = periodTicks(this.text, Math.max(2, Math.floor(clientWidth / TICK_PIXELS)));
    return {
      tickvals: ticks,
      ticktext: ticks.map((at) => plain(this.text[at])),
      tickangle: 0,
      ticks: "outside",
      tickcolor: "#d9dee5",
    };
  }

  // The units in each period: for each row of the demand that is shown or, with no demand, for all tours.
  #rowsOf(tours, isShown) {
    const { scene, demand } = this;
    const key = (location, type) => (demand ? `${location.length} ${location}${type}` : "");
    const rows = new Map();
    (demand?.locations ?? [""]).forEach((location, row) => {
      const type = demand?.types[row];
      rows.set(key(location, type), { row, location, type, cover: this.x.map(() => 0) });
    });
    const planned = (tours?.location ?? []).map((_, at) => tourAt(tours, at));
    for (const tour of [...planned, ...(scene.history ?? [])].filter(isShown)) {
      const cover = rows.get(key(tour.location, tour.type))?.cover ?? [];
      const last = Math.min(cover.length - 1, tour.end - scene.handover);
      for (let at = Math.max(0, tour.start); at <= last; at++) cover[at]++;
    }
    return [...rows.values()].filter((row) => !demand || isShown(row));
  }

  #need({ row }, at, level = this.demand.levels.length - 1) {
    return this.demand.needs[level]?.[row][at - this.demand.offset] ?? 0;
  }

  #lacking(row, at) {
    return at < (this.scene.now ?? -Infinity) ? 0 : Math.max(0, this.#need(row, at) - row.cover[at]);
  }

  #total(of) {
    return this.x.map((at) => sum(this.rows.map((row) => of(row, at))));
  }

  #series(name, y, line, more) {
    return {
      name,
      x: this.x,
      y,
      text: this.text,
      mode: "lines",
      hovertemplate: "%{text}: %{y}",
      line: { shape: "hvh", ...line },
      ...more,
    };
  }

  #drawUnits(target, traces, { x, y, layout } = {}) {
    const dtick = most(traces[0].y) < 8 ? 1 : null;
    const units = { title: "Units", rangemode: "tozero", tickformat: ",d", dtick };
    const across = { ...this.#across(target), ...x };
    return draw(target, traces, across, { ...units, ...y }, { hovermode: "x", ...layout });
  }

  #demandSeries(more) {
    const needed = this.#total((row, at) => this.#need(row, at));
    return this.#series("Demand", needed, { color: "#1c2430", width: 1.5 }, more);
  }

  drawDemand(target) {
    return this.#drawUnits(target, [this.#demandSeries({ fill: "tozeroy", fillcolor: "#e3e9f0" })]);
  }

  // Gives a sentence about the chart. The `look` may add to its `x` and `y` axes, and to its `layout`.
  draw(target, look) {
    const cover = this.#total((row, at) => row.cover[at]);
    const filled = { fill: "tozeroy", fillcolor: "#bfe0f5" };
    const traces = [this.#series("Cover", cover, { color: "#56b4e9", width: 1 }, filled)];
    if (!this.demand) {
      this.#drawUnits(target, traces, look);
      return "Units on tour in each period.";
    }
    const short = this.#total((row, at) => this.#lacking(row, at));
    const { offset } = this.demand;
    traces.push(this.#demandSeries());
    if (sum(short)) {
      const fillpattern = { shape: "/", bgcolor: "#f3b999", fgcolor: "#b34700", size: 6 };
      const hatched = { fill: "tozeroy", fillpattern };
      traces.push(this.#series("Unmet", short, { color: "#d55e00", width: 1 }, hatched));
    }
    this.#drawUnits(target, traces, look);
    const spare = sum(
      this.#total((row, at) => (at < offset ? 0 : Math.max(0, row.cover[at] - this.#need(row, at)))),
    );
    const percent = Math.round((100 * spare) / Math.max(1, sum(cover.slice(offset))));
    const where = this.location ?? "All locations";
    return `${where}. Tours run their full length, so ${percent}% of cover is above demand.`;
  }

  // Gives a sentence about the chart.
  drawFill(target) {
    const within = (level, cap) =>
      this.#total(
        (row, at) =>
          Math.min(this.#need(row, at, level), cap(row, at)) -
          Math.min(this.#need(row, at, level - 1), cap(row, at)),
      );
    const levels = this.demand.levels.map((level, at) => ({
      level,
      asked: within(at, () => Infinity),
      met: within(at, (row, when) => row.cover[when]),
    }));
    const asked = levels.filter((each) => sum(each.asked));
    const share = (each) => `${(Math.floor((1000 * sum(each.met)) / sum(each.asked)) / 10).toFixed(1)}%`;
    const traces = asked.map((each, at) =>
      this.#series(
        `Priority ${each.level}`,
        each.asked.map((count, when) => (count ? Math.round((1000 * each.met[when]) / count) / 10 : null)),
        {
          color: PRIORITY_COLOURS[levels.indexOf(each) % PRIORITY_COLOURS.length],
          width: Math.max(1.5, 5 - 1.5 * at),
        },
        { hovertemplate: "%{text}: %{y}%", showlegend: true },
      ),
    );
    draw(
      target,
      traces,
      this.#across(target),
      { title: "Demand filled (%)", range: [-3, 104] },
      { hovermode: "x" },
    );
    return asked.length
      ? `Filled: ${asked.map((each) => `${share(each)} of priority ${each.level}`).join(", ")}.`
      : "Nothing is needed here.";
  }

  // The rows that lack most, each with what it is `short` in each period.
  shortRows() {
    const rows = this.demand
      ? this.rows.map((row) => ({ ...row, short: this.x.map((at) => this.#lacking(row, at)) }))
      : [];
    return rows
      .filter((row) => sum(row.short))
      .sort((a, b) => sum(b.short) - sum(a.short))
      .slice(0, MOST_SHORT_ROWS);
  }

  async drawShort(target, rows, onClick) {
    const names = rows.map((row) => plain(row.type ? `${row.location}, ${row.type}` : row.location));
    const top = most(rows.map((row) => most(row.short)));
    const cells = {
      type: "heatmap",
      z: rows.map((row) => row.short),
      zmin: 0,
      zmax: top,
      ygap: 2,
      colorscale: [
        [0, "#f3f5f8"],
        [0.5 / top, "#fbdcc8"],
        [1, "#b34700"],
      ],
      text: rows.map((row, at) =>
        row.short.map((count, when) => `${names[at]}, ${this.text[when]}: ${count} short`),
      ),
      hoverinfo: "text",
      colorbar: { thickness: 10, outlinewidth: 0, dtick: top < 8 ? 1 : null },
    };
    const chart = await draw(target, [cells], this.#across(target), {
      tickvals: rows.map((_, at) => at),
      ticktext: names,
      autorange: "reversed",
      showgrid: false,
    });
    chart.removeAllListeners("plotly_click");
    chart.on("plotly_click", ({ points: [{ x, y }] }) => rows[y].short[x] && onClick(rows[y], x));
  }
}

// The demand in all, and at the location of the row that is selected.
import { Cover } from "/shared.js";
import { div, h3 } from "../parts/controls.js";

export class DemandCharts {
  #whole = div("chart low");
  #one = div("chart low");
  #title = h3("");
  #drawn = {};
  root = div("demand-charts", h3("Demand at all locations"), this.#whole, this.#title, this.#one);

  // While a table has a fault there is no plot, and the last one is greyed.
  show(plot, selectedRow) {
    this.root.hidden = !plot && !this.#drawn.plot;
    this.root.classList.toggle("outdated", !plot);
    if (!plot) return;
    const { locations } = plot.demand;
    const location = selectedRow?.find((cell) => locations.includes(cell)) ?? locations[0];
    const isNew = plot !== this.#drawn.plot;
    if (isNew) new Cover(plot, null).drawDemand(this.#whole);
    if (isNew || location !== this.#drawn.location) new Cover(plot, null, location).drawDemand(this.#one);
    this.#title.textContent = `Demand at ${location}`;
    this.#drawn = { plot, location };
  }
}

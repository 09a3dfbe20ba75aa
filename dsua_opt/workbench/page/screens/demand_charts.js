// The demand in all, and at the location of the row that is selected.
import { part } from "../controls.js";

export class DemandCharts {
  #whole = part("div", "chart low");
  #one = part("div", "chart low");
  #title = part("h3", "");
  #drawn = {};
  root = part("div", "demand-charts", part("h3", "", "Demand at all locations"), this.#whole, this.#title, this.#one);

  // While a table has a fault there is no plot, and the last one is greyed.
  show(plot, cells) {
    this.root.hidden = !plot && !this.#drawn.plot;
    this.root.classList.toggle("outdated", !plot);
    if (!plot) return;
    const { locations } = plot.demand, location = cells?.find((cell) => locations.includes(cell)) ?? locations[0];
    if (plot !== this.#drawn.plot) new Cover(plot, null).drawDemand(this.#whole);
    if (plot !== this.#drawn.plot || location !== this.#drawn.location) new Cover(plot, null, location).drawDemand(this.#one);
    this.#title.textContent = `Demand at ${location}`;
    this.#drawn = { plot, location };
  }
}

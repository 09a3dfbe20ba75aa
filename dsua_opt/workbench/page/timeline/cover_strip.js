// The cover against the demand, beneath the board and in line with its periods.
import { Cover } from "/shared.js";
import { div, part } from "../parts/controls.js";
import { GUTTER } from "./sizes.js";

const DELAY_MILLISECONDS = 40; // the plot is slower, so the board is painted first
const KEYS = ["demand", "cover", "unmet"];

const keyPart = (name) => part("span", "", part("i", `${name}-sign`), name);

export class CoverStrip {
  #timer = 0;
  #shown = null;
  #chart = div("chart");
  root = div("cover", this.#chart, div("cover-key", KEYS.map(keyPart)));

  constructor(board) {
    this.board = board;
  }

  show(scene, location) {
    this.#shown = { scene, location };
    this.redraw();
  }

  redraw() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#draw(), DELAY_MILLISECONDS);
  }

  #draw() {
    const { clientLeft, clientWidth, offsetWidth } = this.board.root;
    if (!clientWidth || !this.#shown) return;
    const { scene, location } = this.#shown;
    const range = this.board.periodsInView.map((edge) => edge - 0.5);
    new Cover(scene, scene.tours, location).draw(this.#chart, {
      x: { range, fixedrange: true, showticklabels: false, showgrid: false, automargin: false },
      y: { title: "", fixedrange: true, dtick: null, nticks: 4, automargin: false },
      layout: {
        margin: {
          l: clientLeft + GUTTER,
          r: offsetWidth - clientWidth - clientLeft,
          t: 4,
          b: 8,
          autoexpand: false,
        },
        showlegend: false,
      },
    });
  }
}

// What every page shares. Users' text reaches the page only through textContent or plain().
const byId = (id) => document.getElementById(id);
const plain = (text) => String(text).replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const fixed = (value, digits) => (value === null ? "undefined" : value.toFixed(digits));
const amount = (value) =>
  value === null
    ? "undefined"
    : value.toLocaleString(
        "en",
        Math.abs(value) < 1e4 ? { maximumSignificantDigits: 5 } : { maximumFractionDigits: 0 },
      );
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function draw(target, traces, x, y, layout = {}) {
  const axis = (given) => ({
    gridcolor: "#eceff3",
    zeroline: false,
    automargin: true,
    ...given,
    title: { text: given.title, standoff: 8 },
  });
  const whole = {
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2430" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 11 } },
    hovermode: "closest",
    xaxis: axis(x),
    yaxis: axis(y),
    ...layout,
  };
  const buttons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];
  return Plotly.react(target, traces, whole, {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtons: buttons,
  });
}

// Paper is narrower than a screen, and printing does not wait for plotly to notice.
function resizeCharts(size) {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(chart, size);
}
addEventListener("beforeprint", () => resizeCharts({ width: 700, height: 300 }));
addEventListener("afterprint", () => resizeCharts({ width: null, height: null, autosize: true }));

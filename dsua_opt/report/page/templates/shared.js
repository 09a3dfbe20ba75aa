// The report's timeline and plots, as one module for the workbench.
{% include "charts.js" %}
{% include "tours.js" %}
{% include "timeline.js" %}
{% include "cover.js" %}
{% include "trade_off.js" %}
export { amount, byId, counted, draw, element, most, plain, sum };
export { periodTicks, rostersFrom, tourAt, unitOf };
export { BAR_SHARE, drawOverview, NAMED_HEIGHT, paintRows, rowsByHome, shadeKeys, SHADES, shape, shortened };
export { Cover, TradeOff };

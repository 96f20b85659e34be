// Incumbent and bound over time. uPlot is a global, which index.html loads.

import { h } from "./dom.js";
import { duration, number, TIME_STEPS } from "./format.js";
import { empty, hasEnded } from "./parts.js";

const HEIGHT = 240;
// First values are often orders of magnitude off. Those from the EARLY share of the run are left outside the picture
// if they would stretch it more than STRETCH times.
const EARLY = 0.1;
const STRETCH = 8;

const colour = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

function extent(points) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of points.flatMap((point) => [point.objective, point.bound])) {
    if (value != null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

// focus returns the range of the values after the start of the run, or null if all values fit well.
function focus(points) {
  const from = points.findLastIndex((point) => point.seconds <= EARLY * points.at(-1).seconds);
  const [[low, high], [least, most]] = [extent(points.slice(Math.max(from, 0))), extent(points)];
  return high > low && most - least > STRETCH * (high - low) ? [low, high] : null;
}

function padded(low, high) {
  const margin = 0.08 * (high - low > 1e-9 * Math.abs(high) ? high - low : Math.abs(high) || 1);
  return [low - margin, high + margin];
}

export function historyChart(signal) {
  let [plot, points, close, zoomed] = [null, [], null, false];
  const canvas = h("div", { role: "img", "aria-label": "Incumbent and bound over time. The table of solutions has the figures." });
  const nothing = empty();
  const everything = h("input", { type: "checkbox", onchange: draw });
  const choice = h("label", { class: "muted corner", hidden: true }, everything, " Include the first values");

  function create() {
    const axis = { stroke: colour("muted"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false }, font: "12px system-ui" };
    const line = (label, name, marked) => ({
      label, stroke: colour(name), width: 2, paths: uPlot.paths.stepped({ align: 1 }),
      points: { show: true, size: 6, fill: colour(name), filter: () => points.flatMap((point, i) => (marked(point, i) ? [i] : [])) },
      value: (_plot, value, series, index) => number(index == null ? plot?.data[series].at(-1) : value),
    });
    const range = (_plot, low, high) => padded(...(close && !everything.checked && !zoomed ? close : [low ?? 0, high ?? 0]));
    const width = (_plot, labels) => 20 + 7 * Math.max(3, ...(labels ?? []).map((label) => label.length));
    return new uPlot({
      width: canvas.clientWidth, height: HEIGHT,
      scales: { x: { time: false, range: (_plot, low, high) => (zoomed ? [low, high] : [0, high || 1]) }, y: { range } },
      series: [
        { label: "Time", value: (_plot, value, _series, index) => duration(index == null ? points.at(-1).seconds : value) },
        line("Incumbent", "incumbent", (point) => point.source),
        // A bound that came only at the end has no line.
        line("Bound", "bound", (_point, i) => i === points.length - 1),
      ],
      axes: [
        { ...axis, size: 30, space: 90, incrs: TIME_STEPS, values: (_plot, values) => values.map((value) => duration(value, true)) },
        { ...axis, size: width, values: (_plot, values) => values.map((value) => number(value)) },
      ],
      cursor: { drag: { setScale: false } },
      hooks: { setSelect: [zoom] },
    }, [[], [], []], canvas);
  }

  function zoom() {
    const { left, width } = plot.select;
    if (width < 4) return;
    zoomed = true;
    plot.setScale("x", { min: plot.posToVal(left, "x"), max: plot.posToVal(left + width, "x") });
    plot.setSelect({ width: 0, height: 0 }, false);
  }

  function draw() {
    plot ??= create();
    plot.setData(["seconds", "objective", "bound"].map((field) => points.map((point) => point[field])), !zoomed);
    if (zoomed) plot.redraw();
  }

  canvas.ondblclick = () => {
    zoomed = false;
    draw();
  };
  const resizes = new ResizeObserver(() => canvas.clientWidth > 0 && plot?.setSize({ width: canvas.clientWidth, height: HEIGHT }));
  resizes.observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot?.redraw(false), { signal });
  signal.addEventListener("abort", () => {
    resizes.disconnect();
    plot?.destroy();
  });

  function update(job) {
    const now = Math.max(job.seconds, job.history.at(-1)?.seconds ?? 0);
    points = [...job.history, { seconds: now, objective: job.objective, bound: job.bound }];
    const blank = extent(points)[0] === Infinity;
    close = focus(points);
    nothing.textContent = hasEnded(job) ? "The job ended with no solution and no bound to draw." : "No solution or bound yet.";
    [canvas.hidden, nothing.hidden, choice.hidden] = [blank, !blank, !close];
    if (!blank) draw();
  }

  return { element: h("div", {}, choice, nothing, canvas), update };
}

// Draws a Chart of figures.py, as SVG that takes its colours from the style sheet.

import { element, quiet, svg } from "./dom.js";
import { amount, time } from "./numbers.js";
import { table } from "./table.js";

const HEIGHT = 172;
const MARGIN = { top: 26, right: 14, bottom: 36 };
const LETTER_WIDTH = 6.5;

// Round numbers from 0 to at least `most`.
function ticks(most, wanted, leastStep = 0) {
  const rough = (most || 1) / wanted;
  const steps = [1, 2, 2.5, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(rough)));
  const step = Math.max(steps.find((one) => one >= rough * 0.999 && (!leastStep || one !== 2.5)), leastStep);
  return Array.from({ length: Math.ceil((most || 1) / step - 1e-9) + 1 }, (_, number) => number * step);
}

function acrossAxis(title, values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (title === "Time") return { least, most, ticks: [least, most], write: time };
  if (title === "Sites") {
    return { least: 0.5, most: most + 0.5, ticks: ticks(most, 10, 1).filter((x) => x && x <= most), write: amount };
  }
  const round = ticks(most, 5);
  return { least: 0, most: round.at(-1), ticks: round, write: amount };
}

function path(points, isStepped) {
  return points.map(([x, y], number) => (!number ? `M${x},${y}` : isStepped ? `H${x}V${y}` : `L${x},${y}`)).join("");
}

const strokeOf = (line) => (line.is_dashed ? "line dashed" : "line");

function key(line) {
  const sample = svg("svg", { width: 24, height: 8 }, svg("path", { d: "M0,4H24", class: strokeOf(line) }));
  return element("span", {}, sample, line.name);
}

export function chart({ x, y, lines, dots, rule, remark, table: rows }, width = 340) {
  const points = lines.flatMap((line) => line.points);
  const listed = rows && element("details", {}, element("summary", {}, "As a table"), table(rows));
  if (!points.length) return element("figure", { className: "chart" }, quiet(remark), listed);
  const across = acrossAxis(x, [...points.map((point) => point[0]), ...(rule === null ? [] : [rule])]);
  const up = ticks(Math.max(...points.map((point) => point[1])), 4);
  const left = 12 + LETTER_WIDTH * Math.max(...up.map((tick) => amount(tick).length));
  const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const toX = (value) => left + (right - left) * (value - across.least) / (across.most - across.least || 1);
  const toY = (value) => bottom - (bottom - MARGIN.top) * value / up.at(-1);
  const text = (words, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, words);
  const anchorOf = (number) => (x !== "Time" ? "middle" : number ? "end" : "start");

  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": `${y} against ${x}` },
    text(y, 0, 12, "start"),
    x !== "Time" && text(x, (left + right) / 2, HEIGHT - 3, "middle"),
    ...up.map((tick) => svg("path", { d: `M${left},${toY(tick)}H${right}`, class: "grid" })),
    ...up.map((tick) => text(amount(tick), left - 6, toY(tick) + 4, "end")),
    ...across.ticks.map((tick, number) => text(across.write(tick), toX(tick), bottom + 16, anchorOf(number))),
    rule !== null && svg("path", { d: `M${toX(rule)},${MARGIN.top}V${bottom}`, class: "rule" }),
    ...lines.map((line) =>
      svg("path", { d: path(line.points.map(([x, y]) => [toX(x), toY(y)]), line.is_stepped), class: strokeOf(line) })
    ),
    ...dots.map((dot) =>
      svg(
        "circle",
        { cx: toX(dot.x), cy: toY(dot.y), r: dots.length > 40 ? 2 : 4, class: dot.is_hollow ? "dot hollow" : "dot" },
        svg("title", {}, dot.text),
      )
    ),
  );
  const keys = lines.length > 1 && element("p", { className: "keys" }, ...lines.map(key));
  return element("figure", { className: "chart" }, keys, drawing, remark && quiet(remark), listed);
}

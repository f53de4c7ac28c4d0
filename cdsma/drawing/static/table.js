// Draws a Table of figures.py. A cell may also be an element.

import { element, quiet } from "./dom.js";
import { time } from "./numbers.js";

const KINDS = { ">": "number", "@": "time" };

export function table({ header, rows, empty }) {
  if (!rows.length) return quiet(empty);
  const cellOf = (tag) => (cell, column) =>
    element(tag, { className: KINDS[header[column][0]] ?? "text", title: cell.length > 12 ? cell : "" }, cell);
  const line = (tag, cells) => element("tr", {}, ...cells.map(cellOf(tag)));
  const shown = (cell, column) => (header[column][0] === "@" && cell !== "-" ? time(cell) : cell);
  const head = element("thead", {}, line("th", header.map((heading) => heading.replace(/^[>@]/, ""))));
  const body = element("tbody", {}, ...rows.map((row) => line("td", row.map(shown))));
  return element("div", { className: "scrolls" }, element("table", {}, head, body));
}

// Draws the file that `--plot` saves, or the map in a notebook, from the data that it holds.

import { chart } from "./chart.js";
import { element, find, list } from "./dom.js";
import { NetworkMap } from "./map.js";
import { CURVE, panel, reportPanels } from "./report.js";
import { table } from "./table.js";

const { scene, report, marks, curve, tables, made } = JSON.parse(find("#data").textContent);

function drawMap(place) {
  const map = new NetworkMap();
  place.prepend(map);
  map.setScene(scene);
  map.setAnswer(report, marks);
  return map;
}

if (tables) {
  const panels = Object.entries(tables).map(([title, rows]) => panel("handover", title, table(rows)));
  const [wide, answer] = [element("div", { className: "wide" }, ...panels), element("div", { className: "answer" })];
  document.body.append(element("main", {}, wide, answer), element("footer", { className: "quiet" }, made));
  answer.append(...reportPanels(report, drawMap(wide).picture.slots), panel("curve", CURVE, chart(curve)));
} else if (scene) {
  document.body.replaceChildren();
  document.body.className = "only-map";
  drawMap(document.body);
} else {
  document.body.append(
    element("section", { className: "alone" }, chart(curve, 640), list(curve.dots.map(({ text }) => text))),
  );
}

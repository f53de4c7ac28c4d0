// Draws the file that `--plot` saves, from the data that it holds.

import { chart } from "./chart.js";
import { element, find, list } from "./dom.js";
import { NetworkMap } from "./map.js";
import { CURVE, panel, reportPanels } from "./report.js";
import { table } from "./table.js";

const { scene, report, marks, curve, tables, made } = JSON.parse(find("#data").textContent);
if (scene) {
  const [map, answer] = [new NetworkMap(), element("div", { className: "answer" })];
  const panels = Object.entries(tables).map(([title, rows]) => panel("handover", title, table(rows)));
  document.body.append(
    element("main", {}, element("div", { className: "wide" }, map, ...panels), answer),
    element("footer", { className: "quiet" }, made),
  );
  map.setScene(scene);
  map.setAnswer(report, marks);
  answer.append(...reportPanels(report, map.picture.slots), panel("curve", CURVE, chart(curve)));
} else {
  document.body.append(
    element("section", { className: "alone" }, chart(curve, 640), list(curve.dots.map(({ text }) => text))),
  );
}

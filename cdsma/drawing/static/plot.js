// Draws the file that `--plot` saves, from the data that it holds.

import { chart } from "./chart.js";
import { element, find, list } from "./dom.js";
import { NetworkMap } from "./map.js";
import { CURVE, panel, reportPanels } from "./report.js";

const { scene, report, marks, curve } = JSON.parse(find("#data").textContent);
if (scene) {
  const [map, answer] = [new NetworkMap(), element("div", { className: "answer" })];
  document.body.append(element("main", {}, map, answer));
  map.setScene(scene);
  map.setAnswer(report, marks);
  answer.append(...reportPanels(report, map.picture.slots), panel("curve", CURVE, chart(curve)));
} else {
  document.body.append(
    element("section", { className: "alone" }, chart(curve, 640), list(curve.dots.map(({ text }) => text))),
  );
}

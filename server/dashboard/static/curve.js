// How many sites are enough. For as long as points are unproved, it asks for longer searches.

import { go } from "./address.js";
import { ask, orRefusal } from "./api.js";
import { chart } from "./drawing/chart.js";
import { button, find, quiet } from "./drawing/dom.js";
import { CURVE, panel } from "./drawing/report.js";

const place = find("#curve");
let following = null;

function draw(curve) {
  const [isOpen, buttons] = [
    place.querySelector("details")?.open,
    () => [...place.querySelectorAll("summary, button")],
  ];
  const focus = buttons().indexOf(document.activeElement);
  const choice = (sites) => button(sites, () => go({ sites }), { className: "link", ariaLabel: `Plan for ${sites}` });
  const rows = curve.table.rows.map(([sites, ...cells]) => [choice(sites), ...cells]);
  const searching = curve.next_seconds && quiet("The search for those goes on…");
  place.replaceChildren(panel("curve", CURVE, chart({ ...curve, table: { ...curve.table, rows } }), searching));
  place.querySelector("details").open = isOpen;
  buttons()[focus]?.focus({ preventScroll: true });
}

export function dropCurve() {
  following?.controller.abort();
  following = null;
}

// `sites` is the answer's count, if there is an answer. The curve is kept for as long as its `basis` is the same.
export async function followCurve(asked, sites, basis) {
  if (following?.basis === basis) return;
  dropCurve();
  const { signal } = (following = { basis, controller: new AbortController() }).controller;
  const parameters = new URLSearchParams(asked);
  if (sites) parameters.set("sites", sites);
  if (!place.children.length) place.append(panel("curve", CURVE, quiet("Trying each count…")));
  try {
    let curve = { next_seconds: 1 };
    while (curve.next_seconds) {
      parameters.set("seconds", curve.next_seconds);
      curve = await orRefusal(ask("dashboard/curve", parameters, { signal }));
      curve.refusal ? place.replaceChildren() : draw(curve);
      place.ariaBusy = false;
    }
  } catch {
    // The page says if the service is out of reach, and tries again once it is back.
    if (!signal.aborted) dropCurve();
  }
}

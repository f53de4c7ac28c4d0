// The panels beside the map, from a PlanReport of report.py.

import { chart } from "./chart.js";
import { element, list, quiet } from "./dom.js";
import { amount } from "./numbers.js";
import { swatch } from "./shapes.js";
import { table } from "./table.js";

export const CURVE = "How many sites are enough?";

export const panel = (name, title, ...content) =>
  element("section", { className: name }, element("h2", {}, title), ...content);

function sites(report, slots) {
  const row = (site) => [
    element("span", { className: "site", title: site.label }, swatch(slots.get(site.id)), site.label),
    amount(site.routers.length),
    site.load,
    site.share,
  ];
  const unserved = report.unserved ? [["No site", amount(report.unserved.routers), report.unserved.demand, "-"]] : [];
  const proof = element(
    "span",
    { className: `badge ${report.is_proved ? "good" : "doubtful"}` },
    report.is_proved ? "✓ Proved optimal" : "Not proved",
  );
  return panel(
    "sites",
    "Sites",
    proof,
    table({ header: ["Site", ">Routers", ">Load", ">Share"], rows: [...report.sites.map(row), ...unserved] }),
    report.messages.length > 0 && list(report.messages.map(({ text }) => text), "notes"),
  );
}

export const reportPanels = (report, slots) => [
  sites(report, slots),
  panel(
    "reach",
    "How close is the demand?",
    chart(report.reach),
    table(report.distances),
    report.about_today &&
      element("p", { className: `today ${report.about_today.is_bad ? "bad" : "quiet"}` }, report.about_today.text),
  ),
  panel(
    "losses",
    "What if a site is lost?",
    table(report.losses),
    report.sites.length > 1 && quiet("Only the service is lost there. Its router still forwards."),
  ),
  panel("busiest", "The busiest links, with all up", table(report.busiest_links)),
];

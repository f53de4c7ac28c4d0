// Asks for a what-if of one link: other costs for one that there is, or a new one.

import { address } from "./address.js";
import { openDialog } from "./dialog.js";
import { element, quiet } from "./drawing/dom.js";
import { tryLink } from "./marks.js";

export function offerLink(picture, one, other) {
  const labelled = (text, input) => element("label", {}, text, input);
  const options = picture.labels.map((value) => element("option", { value }));
  const far = element("input", { required: true, value: other ? picture.label(other) : "" });
  far.setAttribute("list", "routers");
  const metric = address().get("metric") ?? picture.scene.choices.default_metric;
  const names = new Set([metric, address().get("measure") ?? metric].filter((name) => name !== "hops"));
  const costs = [...names].map((name) => element("input", { name, type: "number", min: 0, step: "any" }));
  const content = [
    labelled("To the router", far),
    element("datalist", { id: "routers" }, ...options),
    ...costs.map((cost) => labelled(`Its ${cost.name}, both ways`, cost)),
    quiet("Where there is no link yet, this adds one. Nothing is stored."),
  ];
  openDialog(`Try a link from ${picture.label(one)}`, content, "Try it", () => {
    const values = costs.filter(({ value }) => value).map(({ name, value }) => `${name}=${value}`);
    const typed = far.value.trim();
    // Counting hops, a link has no cost, and need only be up.
    tryLink([one, picture.scene.ids[picture.labels.indexOf(typed)] ?? typed], values.join(",") || "down=false");
    return {};
  });
}

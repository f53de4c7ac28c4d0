// Asks for a what-if of one link: other costs for one that there is, or a new one.

import { address } from "./address.js";
import { openDialog } from "./dialog.js";
import { element, quiet } from "./drawing/dom.js";
import { triedValues, tryLink } from "./marks.js";

export function offerLink(picture, one, other) {
  const labelled = (text, input) => element("label", {}, text, input);
  const options = picture.labels.map((value) => element("option", { value }));
  const far = element("input", { required: true, value: other ? picture.label(other) : "" });
  far.setAttribute("list", "routers");
  const metric = address().get("metric") ?? picture.scene.choices.default_metric;
  const tried = Object.fromEntries(
    (other && triedValues([one, other]))?.split(",").map((pair) => pair.split("=")) ?? [],
  );
  const names = [...new Set([metric, address().get("measure") ?? metric, ...Object.keys(tried)])];
  const costs = names.filter((name) => !["hops", "down"].includes(name)).map((name) =>
    element("input", { name, type: "number", min: 0, step: "any", value: tried[name] ?? "" })
  );
  const content = [
    labelled("To the router", far),
    element("datalist", { id: "routers" }, ...options),
    ...costs.map((cost) => labelled(`Its ${cost.name}, both ways`, cost)),
    quiet("Where there is no link yet, this adds one. Nothing is stored."),
  ];
  openDialog(`Try a link from ${picture.label(one)}`, content, "Try it", () => {
    const values = costs.filter(({ value }) => value).map(({ name, value }) => `${name}=${value}`);
    if (costs.length && !values.length) throw new Error("Give a cost to try.");
    const typed = far.value.trim();
    // Counting hops, a link has no cost, and need only be up.
    tryLink([one, picture.scene.ids[picture.labels.indexOf(typed)] ?? typed], values.join(",") || "down=false");
    return {};
  });
}

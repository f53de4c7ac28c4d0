// The routers and links that a question names: pinned, excluded, failed, or today's sites.

import { address, go } from "./address.js";
import { button, element, find } from "./drawing/dom.js";
import { inPairs } from "./drawing/picture.js";
import { SIGNS } from "./drawing/shapes.js";

// A router is at most one of these.
const EXCLUSIVE = ["pin", "exclude", "without"];

export const marks = () =>
  Object.fromEntries([...EXCLUSIVE, "without_link", "today", "among"].map((kind) => [kind, address().getAll(kind)]));

export function toggle(kind, id) {
  const now = marks();
  const others = (kind) => now[kind].filter((other) => other !== id);
  if (now[kind].includes(id)) return go({ [kind]: others(kind) });
  const cleared = EXCLUSIVE.includes(kind) ? EXCLUSIVE.map((kind) => [kind, others(kind)]) : [];
  const values = { ...Object.fromEntries(cleared), [kind]: [...now[kind], id] };
  if (values.pin?.length > (address().get("sites") ?? 1)) values.sites = values.pin.length;
  go(values);
}

const isSameLink = (one, other) => one.every((end) => other.includes(end));
export const isFailed = (link) => inPairs(marks().without_link).some((other) => isSameLink(link, other));

export function toggleLink(link) {
  const others = inPairs(marks().without_link).filter((other) => !isSameLink(link, other));
  go({ without_link: [...others.flat(), ...(isFailed(link) ? [] : link)] });
}

export function drawMarks(picture) {
  const now = marks();
  const chip = (kind, what, undo) => {
    const remove = button("×", () => (undo(), find("#question").sites.focus()), { ariaLabel: `Undo: ${kind} ${what}` });
    return element("li", {}, element("span", {}, element("span", { className: "quiet" }, `${kind} `), what), remove);
  };
  const ofRouters = (kind) => now[kind].map((id) => chip(SIGNS[kind].name, picture.label(id), () => toggle(kind, id)));
  find("#marks").replaceChildren(
    ...["today", ...EXCLUSIVE].flatMap(ofRouters),
    ...inPairs(now.without_link).map((link) =>
      chip("Failed", link.map((id) => picture.label(id)).join(" – "), () => toggleLink(link))
    ),
    ...now.among.map((pair) => chip("Only", pair, () => toggle("among", pair))),
  );
}

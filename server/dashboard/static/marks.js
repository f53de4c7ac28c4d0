// The routers and links that a question names: pinned, excluded, failed, changed, or today's sites.

import { address, go } from "./address.js";
import { button, element, find } from "./drawing/dom.js";
import { inGroups, inPairs } from "./drawing/picture.js";
import { SIGNS } from "./drawing/shapes.js";

// A router is at most one of these.
const EXCLUSIVE = ["pin", "exclude", "without"];

const KINDS = [...EXCLUSIVE, "without_link", "with_link", "today", "among", "survive_any"];

// Until the address names today's sites, they are those that the picture's answer has from a service.
export function marks(picture) {
  const named = Object.fromEntries(KINDS.map((kind) => [kind, address().getAll(kind)]));
  const ofService = address().has("service") && !named.today.length && picture?.report?.today;
  return { ...named, today: ofService || named.today };
}

export function toggle(kind, id, picture) {
  const now = marks(picture);
  const others = (kind) => now[kind].filter((other) => other !== id);
  if (now[kind].includes(id)) return go({ [kind]: others(kind) });
  const cleared = EXCLUSIVE.includes(kind) ? EXCLUSIVE.map((kind) => [kind, others(kind)]) : [];
  const values = { ...Object.fromEntries(cleared), [kind]: [...now[kind], id] };
  if (values.pin?.length > (address().get("sites") ?? (address().has("target") ? Infinity : 1))) {
    values.sites = values.pin.length;
  }
  go(values);
}

const isSameLink = (one, other) => one.every((end) => other.includes(end));
export const isFailed = (link) => inPairs(marks().without_link).some((other) => isSameLink(link, other));

export function toggleLink(link) {
  const others = inPairs(marks().without_link).filter((other) => !isSameLink(link, other));
  go({ without_link: [...others.flat(), ...(isFailed(link) ? [] : link)] });
}

export const triedValues = (link) => inGroups(marks().with_link, 3).find((other) => isSameLink(link, other))?.[2];

// Without `values`, the link is as it is stored again.
export function tryLink(link, values) {
  const others = inGroups(marks().with_link, 3).filter((other) => !isSameLink(link, other));
  go({ with_link: [...others.flat(), ...(values ? [...link, values] : [])] });
}

export function drawMarks(picture) {
  const now = marks();
  const chip = (kind, what, undo) => {
    const remove = button("×", () => (undo(), find("#question").sites.focus()), { ariaLabel: `Undo: ${kind} ${what}` });
    return element("li", {}, element("span", {}, element("span", { className: "quiet" }, `${kind} `), what), remove);
  };
  const ends = (link) => link.map((id) => picture.label(id)).join(" – ");
  const ofRouters = (kind) => now[kind].map((id) => chip(SIGNS[kind].name, picture.label(id), () => toggle(kind, id)));
  find("#marks").replaceChildren(
    ...["today", ...EXCLUSIVE].flatMap(ofRouters),
    ...inPairs(now.without_link).map((link) => chip("Failed", ends(link), () => toggleLink(link))),
    ...inGroups(now.with_link, 3).map(([one, other, values]) =>
      chip("Tried", `${ends([one, other])}, ${values}`, () => tryLink([one, other]))
    ),
    ...now.among.map((pair) => chip("Only", pair, () => toggle("among", pair))),
    ...now.survive_any.map((kind) => chip("Survives any", kind, () => toggle("survive_any", kind))),
  );
}

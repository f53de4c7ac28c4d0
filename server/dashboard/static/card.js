// The card of the router or the link that was clicked or searched for, with all that can be done to it.

import { button, element, find, quiet } from "./drawing/dom.js";
import { isFailed, marks, toggle, toggleLink } from "./marks.js";
import { offerLink } from "./try_link.js";

const ACTIONS = { pin: "Pin", exclude: "Exclude", without: "Fail", today: "Runs here today" };
const card = find("#card");
// A router's id, or the ids of a link's two ends.
let chosen = [];

const toggleButton = (text, isOn, onclick) => button(text, onclick, { ariaPressed: `${isOn}` });
const actions = (...buttons) => element("p", { className: "actions" }, ...buttons);

function ofRouter(picture, router) {
  const [id] = chosen;
  const toggles = Object.entries(ACTIONS).map(([kind, text]) =>
    toggleButton(text, marks(picture)[kind].includes(id), () => toggle(kind, id, picture))
  );
  const links = picture.neighbours[router].map((peer) => {
    const link = [id, picture.scene.ids[peer]];
    return toggleButton(picture.labels[peer], isFailed(link), () => toggleLink(link));
  });
  return [
    quiet(picture.aboutRouter(router).join(" · ")),
    actions(...toggles),
    element(
      "details",
      { open: card.querySelector("details")?.open },
      element("summary", {}, "Fail its link to…"),
      element("p", { className: "actions links" }, ...links),
    ),
    actions(button("Try a link or a cost…", () => offerLink(picture, id))),
  ];
}

function ofLink(picture, ...ends) {
  const link = chosen;
  const fail = toggleButton("Fail", isFailed(link), () => toggleLink(link));
  return [
    ...picture.aboutLink(ends).map(quiet),
    actions(fail, button("Try another cost…", () => offerLink(picture, ...link))),
  ];
}

export function drawCard(map) {
  const picture = map.picture;
  const routers = chosen.map((id) => picture.numbers.get(id));
  card.hidden = !routers.length || routers.includes(undefined);
  if (card.hidden) return;
  const focus = [...card.querySelectorAll("button, summary")].indexOf(document.activeElement);
  const close = () => (choose(map, []), map.querySelector("input").focus());
  card.onkeydown = ({ key }) => {
    if (key === "Escape") close();
  };
  card.replaceChildren(
    element("h2", {}, routers.map((router) => picture.labels[router]).join(" – ")),
    ...(routers.length === 1 ? ofRouter : ofLink)(picture, ...routers),
    button("×", close, { className: "close", ariaLabel: "Close" }),
  );
  card.querySelectorAll("button, summary")[focus]?.focus({ preventScroll: true });
}

export function choose(map, ids) {
  chosen = ids;
  map.select(ids.length === 1 ? ids[0] : undefined);
  drawCard(map);
  if (!card.hidden) card.querySelector("button").focus();
}

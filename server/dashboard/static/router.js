// The card of the router that was clicked or searched for, with all that can be done to it and to its links.

import { button, element, find, quiet } from "./drawing/dom.js";
import { isFailed, marks, toggle, toggleLink } from "./marks.js";

const ACTIONS = { pin: "Pin", exclude: "Exclude", without: "Fail", today: "Runs here today" };
const card = find("#router");
let chosen;

const toggleButton = (text, isOn, onclick) => button(text, onclick, { ariaPressed: `${isOn}` });

export function drawRouter(map) {
  const picture = map.picture;
  const router = picture.numbers.get(chosen);
  card.hidden = router === undefined;
  if (card.hidden) return;
  const focus = [...card.querySelectorAll("button, summary")].indexOf(document.activeElement);
  const actions = Object.entries(ACTIONS).map(([kind, text]) =>
    toggleButton(text, marks()[kind].includes(chosen), () => toggle(kind, chosen))
  );
  const links = picture.neighbours[router].map((peer) => {
    const link = [chosen, picture.scene.ids[peer]];
    return toggleButton(picture.labels[peer], isFailed(link), () => toggleLink(link));
  });
  const close = () => (chooseRouter(map, undefined), map.querySelector("input").focus());
  card.onkeydown = ({ key }) => {
    if (key === "Escape") close();
  };
  card.replaceChildren(
    element("h2", {}, picture.labels[router]),
    quiet(picture.aboutRouter(router).join(" · ")),
    element("p", { className: "actions" }, ...actions),
    element(
      "details",
      { open: card.querySelector("details")?.open },
      element("summary", {}, "Fail its link to…"),
      element("p", { className: "actions links" }, ...links),
    ),
    button("×", close, { className: "close", ariaLabel: "Close" }),
  );
  card.querySelectorAll("button, summary")[focus]?.focus({ preventScroll: true });
}

export function chooseRouter(map, id) {
  chosen = id;
  map.select(id);
  drawRouter(map);
  if (!card.hidden) card.querySelector("button").focus();
}

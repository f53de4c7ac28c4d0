// A box that finds routers by a part of their name or id.

import { button, element, quiet } from "./dom.js";

const SHOWN = 8;
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function matches(picture, typed) {
  const names = (router) => [picture.labels[router], picture.scene.ids[router]].map(plain);
  const found = picture.byImportance.filter((router) => names(router).some((text) => text.includes(typed)));
  const exact = found.filter((router) => names(router).includes(typed));
  return [...new Set([...exact, ...found])].slice(0, SHOWN);
}

export function searchBox(currentPicture, onFound) {
  const input = element("input", { type: "search", placeholder: "Find a router", ariaLabel: "Find a router" });
  const results = element("div", { className: "results" });
  const box = element("div", { className: "search" }, input, results);
  const choose = (router) => {
    input.value = "";
    results.replaceChildren();
    onFound(router);
  };
  input.oninput = () => {
    const [picture, typed] = [currentPicture(), plain(input.value.trim())];
    if (!picture || !typed) return results.replaceChildren();
    const found = matches(picture, typed).map((router) => button(picture.labels[router], () => choose(router)));
    results.replaceChildren(...(found.length ? found : [quiet("No router matches.")]));
  };
  box.onkeydown = (event) => {
    const stops = [input, ...results.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === input) stops[1]?.click();
    else return;
    event.preventDefault();
  };
  return box;
}

// A message may name an option that would help, such as "add column=id=City." Each gets a button.

import { button, element } from "./drawing/dom.js";

const OPTION =
  /\b(column)=(\w+=(?!NAME).+?)\.(?:$|\s)|\b(decimal|force|skip_unknown|metric|serve_all|estimate_km)=(\w+|[.,])/g;

export function remedies(messages, apply) {
  const named = messages.flatMap((message) => [...message.matchAll(OPTION)]);
  const options = named.map((found) => found.slice(1).filter(Boolean));
  const buttons = options.map(([name, value]) => button(`Use ${name}=${value}`, () => apply(name, value)));
  return buttons.length ? element("p", { className: "actions" }, ...buttons) : "";
}

// A message lists the options that would help. Each of those that the caller can `apply` gets a button.

import { button, element } from "./drawing/dom.js";

// As an HTTP parameter, a mapping such as `columns` is given a pair at a time, as `column`.
function asParameter({ option, value }) {
  if (typeof value !== "object") return [option, value];
  return [option.replace(/s$/, ""), Object.entries(value)[0].join("=")];
}

export function remedies(messages, options, apply) {
  const offered = messages.flatMap((message) => message.remedies);
  const usable = offered.filter(({ option, value }) => options.includes(option) && value !== null).map(asParameter);
  const buttons = usable.map(([name, value]) => button(`Use ${name}=${value}`, () => apply(name, value)));
  return buttons.length ? element("p", { className: "actions" }, ...buttons) : "";
}

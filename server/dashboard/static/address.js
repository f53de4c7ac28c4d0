// The address bar holds the whole state of the page, so that it can be sent to someone and Back undoes a change.

// The server writes this module from the options of a stored service's goal.
import { GOAL } from "./goal.js";

// These are for a question only. All options are named as in the API.
export const WHAT_IF = ["without", "without_link", "with_link", "growth"];
const QUESTION = ["service", "today", "metric", "estimate_km", "time_limit", ...GOAL, ...WHAT_IF];

export const address = () => new URLSearchParams(location.hash.slice(1));

export const question = () =>
  new URLSearchParams([...address()].filter(([name]) => ["network", ...QUESTION].includes(name)));

const cleared = (names) => Object.fromEntries(names.map((name) => [name, null]));
export const NO_QUESTION = cleared([...QUESTION, "case"]);
export const LIST = ["search", "sort", "offset", "open"];

export const anotherNetwork = (network) => ({ ...NO_QUESTION, ...cleared(LIST), layout: null, network });

function changed(values) {
  const next = address();
  for (const [name, value] of Object.entries(values)) {
    next.delete(name);
    for (const each of [value].flat()) if (![null, undefined, false, ""].includes(each)) next.append(name, each);
  }
  return `#${next}`;
}

// A value may be a list. An empty one is taken out.
export function go(values) {
  location.hash = changed(values);
}

// What is typed into one field is one step in the history, however many keys it takes.
export function goWhileTyping(field, values) {
  if (field.dataset.typedAt === location.hash) location.replace(changed(values));
  else go(values);
  field.dataset.typedAt = location.hash;
  field.onblur = () => delete field.dataset.typedAt;
}

// The same, with no step in the history and no redrawing.
export function settle(values) {
  history.replaceState(null, "", changed(values));
}

export function questionOf(service) {
  const among = Object.entries(service.goal.among ?? {}).flatMap(([name, values]) =>
    values.map((value) => `${name}=${value}`)
  );
  const sites = service.goal.sites ?? service.hosts.length;
  return { ...NO_QUESTION, ...service.goal, among, sites, metric: service.metric, service: service.name };
}

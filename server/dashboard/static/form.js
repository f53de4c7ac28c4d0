// The form of the question. Each field is named as its option, and a change goes to the address bar.

import { address, go, questionOf } from "./address.js";
import { element, find } from "./drawing/dom.js";

const form = find("#question");
const fields = [...form.elements].filter((field) => field.name);
let known = { choices: null, services: [], address: null, answer: () => null };

// What the address asks for is always among the options, even where this network lacks it.
function offer(select, options) {
  const chosen = address().get(select.name);
  const all = chosen === null || options.some(([value]) => value === chosen) ? options : [...options, [chosen]];
  select.replaceChildren(...all.map(([value, text]) => element("option", { value }, text ?? value)));
}

function offerChoices({ metrics, default_metric, properties, numbers }, services) {
  const each = (names) => names.map((name) => [name]);
  form.metric.dataset.default = default_metric;
  offer(form.metric, each(metrics));
  offer(form.measure, [["", `${address().get("metric") ?? default_metric}, as routed`], ...each(metrics)]);
  offer(form.spread, [["", "nothing"], ...each(Object.keys(properties))]);
  offer(form.service, [["", "as marked on the map"], ...services.map(({ name }) => [name, `those of ${name}`])]);
  const suggest = (list, values) => find(list).replaceChildren(...values.map((value) => element("option", { value })));
  suggest("#numbers", numbers);
  suggest("#pairs", Object.entries(properties).flatMap(([name, values]) => values.map((value) => `${name}=${value}`)));
}

export function fillForm(choices, services, answer) {
  const isSame = known.address === location.hash;
  if (isSame && known.choices === choices && known.services === services) return;
  known = { choices, services, answer, address: location.hash };
  offerChoices(choices, services);
  for (const field of fields) {
    const value = address().get(field.name);
    // A commit elsewhere must not wipe what is being typed.
    if (isSame && field === document.activeElement && field.tagName === "INPUT") continue;
    if (field.type === "checkbox") field.checked = value === "true";
    else field.value = value ?? field.dataset.default ?? "";
  }
}

// What else a change needs, so that it leads to an answer and not to an error.
function implied(name, value) {
  if (name === "survive" && value && form.sites.value < 2) return { sites: 2 };
  if (name === "objective" && value === "coverage" && !form.within.value) {
    return { within: Number((known.answer()?.mean_distance || 1).toPrecision(2)) };
  }
  if (["metric", "measure"].includes(name) && known.choices.estimated.includes(value)) return { estimate_km: true };
  const service = name === "service" && known.services.find((service) => service.name === value);
  return service ? questionOf(service) : {};
}

function apply(field) {
  if (!field.checkValidity()) return;
  const value = field.type === "checkbox" ? field.checked : field.value.trim();
  if (field.name) {
    return go({ [field.name]: value === field.dataset.default ? null : value, ...implied(field.name, value) });
  }
  if (value) go({ among: [...new Set([...address().getAll("among"), value])] });
  field.value = "";
}

form.onchange = ({ target }) => (target.reportValidity(), apply(target));
form.sites.oninput = ({ target }) => apply(target);
form.onsubmit = (event) => event.preventDefault();

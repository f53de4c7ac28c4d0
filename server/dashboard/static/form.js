// The form of the question. Each field is named as its option, and a change goes to the address bar.

import { address, go, goWhileTyping } from "./address.js";
import { element, find } from "./drawing/dom.js";

const form = find("#question");
const fields = [...form.elements].filter((field) => field.name);
let known = { choices: null, services: [], address: null, answer: () => null };

// The options of one with `data-adds` become marks, of which there may be several.
const adds = (field) => "adds" in field.dataset;
const unitOf = (asked) => asked.measure || asked.metric || known.choices.default_metric;

// What the address asks for is always among the options, even where this network lacks it.
function offer(select, options) {
  const chosen = adds(select) ? null : address().get(select.name);
  const all = chosen === null || options.some(([value]) => value === chosen) ? options : [...options, [chosen]];
  select.replaceChildren(...all.map(([value, text]) => element("option", { value }, text ?? value)));
}

function offerChoices({ metrics, default_metric, properties, numbers, link_numbers, groups }, services) {
  const each = (names) => names.map((name) => [name]);
  form.metric.dataset.default = default_metric;
  offer(form.metric, each(metrics));
  offer(form.measure, [["", `${address().get("metric") ?? default_metric}, as routed`], ...each(metrics)]);
  offer(form.survive_any, [["", "choose…"], ...each(groups)]);
  offer(form.room, [["", "no limit"], ...each(numbers)]);
  offer(form.spread, [["", "nothing"], ...each(Object.keys(properties))]);
  offer(form.service, [["", "as marked on the map"], ...services.map((name) => [name, `those of ${name}`])]);
  const suggest = (list, values) => find(list).replaceChildren(...values.map((value) => element("option", { value })));
  suggest("#numbers", numbers);
  suggest("#link-numbers", link_numbers);
  suggest("#pairs", Object.entries(properties).flatMap(([name, values]) => values.map((value) => `${name}=${value}`)));
}

// With a target, no count of sites means the fewest.
function fitToQuestion(asked) {
  const [isCoverage, distance] = [asked.objective === "coverage", `a distance in ${unitOf(asked)}`];
  form.sites.dataset.default = asked.target ? "" : "1";
  form.within.parentElement.hidden = !isCoverage && !asked.within;
  form.within.placeholder = distance;
  form.elements.target.placeholder = isCoverage ? "a share, such as 95%" : distance;
}

export function fillForm(choices, services, answer) {
  const isSame = known.address === location.hash;
  if (isSame && known.choices === choices && `${known.services}` === `${services}`) return;
  known = { choices, services, answer, address: location.hash };
  offerChoices(choices, services);
  fitToQuestion(Object.fromEntries(address()));
  for (const field of fields) {
    const value = adds(field) ? null : address().get(field.name);
    // A commit elsewhere must not wipe what is being typed.
    const isTyped = field === document.activeElement && (isSame || field.dataset.typedAt === location.hash);
    if (field.type === "checkbox") field.checked = value === "true";
    else if (!isTyped || field.tagName !== "INPUT") field.value = value ?? field.dataset.default ?? "";
    const isSet = value !== null && value !== field.dataset.default;
    if (isSet && !isSame && field.closest("details")) field.closest("details").open = true;
  }
}

// What else a change needs, so that it keeps its meaning and leads to an answer.
function implied(name, value) {
  const asked = Object.fromEntries(address());
  const isCoverage = asked.objective === "coverage";
  if (name === "survive" && value && form.sites.value === "1") return { sites: 2 };
  if (name === "target" && value && !asked.target) return { sites: null };
  if (name === "service") return { today: null };
  if (name === "objective" && isCoverage !== (value === "coverage")) {
    const usual = Number((known.answer()?.mean_distance || 1).toPrecision(2));
    const isShare = asked.target?.endsWith("%");
    return {
      target: isShare && !isCoverage ? asked.target : null,
      ...(!isCoverage && !asked.within && { within: usual }),
    };
  }
  if (!["metric", "measure"].includes(name)) return {};
  const distances = unitOf(asked) === unitOf({ ...asked, [name]: value })
    ? []
    : ["within", ...(isCoverage ? [] : ["target"])];
  const cleared = Object.fromEntries(distances.map((name) => [name, null]));
  if (asked.target && "target" in cleared) cleared.sites = asked.sites ?? known.answer()?.sites?.length;
  return { ...cleared, ...(known.choices.estimated.includes(value) && { estimate_km: true }) };
}

// What goes to the address bar if this field has this value.
export function valuesOf(field, value = field.type === "checkbox" ? field.checked : field.value.trim()) {
  if (adds(field)) return { [field.name]: [...new Set([...address().getAll(field.name), value])] };
  return { [field.name]: value === field.dataset.default ? null : value, ...implied(field.name, value) };
}

// A wrong value goes to the address too, so that its refusal takes the place of the old answer.
form.onchange = ({ target }) => {
  go(valuesOf(target));
  if (adds(target)) target.value = "";
};
form.sites.oninput = ({ target }) => target.value && goWhileTyping(target, valuesOf(target));
form.onsubmit = (event) => event.preventDefault();

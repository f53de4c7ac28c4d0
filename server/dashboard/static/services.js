// The view of stored state: the list of services, their cards, the hosts' room, and the panels with their Cypher.

import { address, go, goWhileTyping, LIST } from "./address.js";
import { orRefusal, Resource } from "./api.js";
import { copyable } from "./copy.js";
import { chart } from "./drawing/chart.js";
import { button, element, find, quiet } from "./drawing/dom.js";
import { table } from "./drawing/table.js";
import { offerMigration } from "./migrate.js";
import { serviceCard } from "./service_card.js";

const STATE = new Resource();
const [search, sort] = [find("#search"), find("#sort")];
const section = (name) => find(`[data-panel="${name}"]`);
const drawnFrom = new WeakMap();

// Only what differs is drawn anew, so that a commit takes away no focus, selection or place in a list.
function fill(place, data, draw) {
  if (drawnFrom.get(place) === JSON.stringify(data)) return;
  drawnFrom.set(place, JSON.stringify(data));
  place.replaceChildren(...draw(data));
}

function addHeading(place, { title, query }) {
  if (place.querySelector(".cypher")) return;
  const cypher = element("details", { className: "cypher" }, element("summary", {}, "Cypher"), copyable(query));
  place.prepend(element("h2", {}, title), cypher);
  place.append(element("div"));
}

function listOf({ rows, remark, previous, next, ...rest }) {
  const opener = (name) => button(name, () => (go({ open: name }), scrollTo(0, 0)), { className: "link" });
  const turn = (text, offset) => button(text, () => go({ offset: offset || null }), { disabled: offset === null });
  return [
    table({ ...rest, rows: rows.map(([name, ...cells]) => [opener(name), ...cells]) }),
    element("div", { className: "actions" }, turn("Previous", previous), turn("Next", next), quiet(remark)),
  ];
}

function histories(charts, width) {
  const named = ([name, stretches]) => [element("h3", {}, name), ...stretches.map((found) => chart(found, width))];
  return Object.entries(charts).flatMap(named);
}

function drawPanels({ services, value_history, cost_history, ...tables }) {
  addHeading(section("services"), services);
  // A service that the first release stored has a history of its cost alone.
  const costs = Object.entries(cost_history.body ?? {}).filter(([name]) => !Object.hasOwn(value_history.body, name));
  const charts = { value_history, cost_history: { ...cost_history, body: Object.fromEntries(costs) } };
  for (const [name, panel] of Object.entries({ ...charts, ...tables })) {
    const place = section(name);
    place.hidden = !Object.keys(panel.body ?? {}).length;
    if (place.hidden) continue;
    addHeading(place, panel);
    fill(
      place.lastChild,
      panel.body,
      (body) => (name in charts ? histories(body, place.clientWidth - 30) : [table(body)]),
    );
  }
}

function drawState(network, state) {
  const { services = [], list, room, refusal } = state;
  const none = refusal ?? "None yet. Make a plan, and save it as a service.";
  search.hidden = sort.hidden = !list;
  find("#migrate-all").hidden = !state.can_migrate_all;
  find("#room").hidden = !room;
  const cards = () => services.map((service) => serviceCard(network, service));
  fill(find("#cards"), [network, services, none, !list], () => (services.length || list ? cards() : [quiet(none)]));
  fill(find("#list"), list ?? null, () => (list ? listOf(list) : []));
  fill(find("#room"), room ?? null, () => (room ? [element("h2", {}, "Each host's room"), table(room)] : []));
  if (refusal) {
    for (const place of document.querySelectorAll("[data-panel]")) place.hidden = place !== section("services");
  } else drawPanels(state.panels);
  find("#services").ariaBusy = false;
}

// How the services stand is drawn at once, and their advice when it has been found.
export async function drawServices(fresh, version) {
  const asked = Object.fromEntries([...address()].filter(([name]) => ["network", ...LIST].includes(name)));
  if (search.dataset.typedAt !== location.hash) search.value = asked.search ?? "";
  sort.value = asked.sort ?? "alarm";
  if (find("#services").dataset.network !== asked.network) find("#services").ariaBusy = true;
  find("#services").dataset.network = asked.network;
  for (const advise of [false, true]) {
    const state = await fresh(orRefusal(STATE.get("dashboard/state", { ...asked, advise }, version)));
    drawState(asked.network, state);
    if (state.is_whole || state.refusal) return;
  }
}

search.oninput = () => goWhileTyping(search, { search: search.value, offset: null });
sort.onchange = () => go({ sort: sort.value, offset: null });
find("#migrate-all").onclick = () => offerMigration(address().get("network"));

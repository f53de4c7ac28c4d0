// The view of stored state: a card for each service, and the panels with their Cypher.

import { address, go, questionOf } from "./address.js";
import { Resource } from "./api.js";
import { copyable } from "./copy.js";
import { chart } from "./drawing/chart.js";
import { button, element, find, quiet } from "./drawing/dom.js";
import { table } from "./drawing/table.js";
import { offerMigration } from "./migrate.js";

const STATE = new Resource();
const TONES = { converged: "good", migrating: "doubtful", degraded: "bad", stranded: "bad", invalid: "bad" };

function card({ name, status, automatic, alarms = [], facts, problem, can_move }, service, label) {
  const pairs = Object.entries({ ...facts, ...(problem && { Problem: problem }) });
  const plan = () => go({ ...questionOf(service), view: null });
  const migrate = () => offerMigration(service.network, name, label);
  return element(
    "article",
    { className: "card" },
    element("h3", {}, name),
    ...alarms.map((alarm) => element("span", { className: "badge bad" }, `alarm: ${alarm}`)),
    element(
      "span",
      { className: `badge ${alarms.length && status === "converged" ? "" : TONES[status] ?? ""}` },
      status,
    ),
    element("span", { className: "badge" }, automatic ? "automatic" : "manual"),
    element("dl", {}, ...pairs.flatMap(([term, fact]) => [element("dt", {}, term), element("dd", {}, fact)])),
    service && element(
      "p",
      { className: "actions" },
      button("Show its plan", plan),
      can_move && button("Migrate…", migrate, { className: "primary" }),
    ),
  );
}

function histories(charts, width) {
  const drawn = Object.entries(charts).flatMap((
    [name, found],
  ) => [element("h3", {}, name), ...found.map((stretch) => chart(stretch, width))]);
  return drawn.length ? drawn : [quiet("A service's value is recorded whenever it changes.")];
}

function fill(section, { title, query }, content) {
  if (!section.children.length) {
    const cypher = element("details", { className: "cypher" }, element("summary", {}, "Cypher"), copyable(query));
    section.append(element("h2", {}, title), cypher, element("div"));
  }
  section.lastChild.replaceChildren(...content);
}

export async function drawServices({ services, token, fresh }) {
  find("#services").ariaBusy = true;
  const state = await fresh(STATE.get("dashboard/state", { network: address().get("network") }, token));
  const { services: ofServices, value_history, cost_history, ...tables } = state.panels;
  const section = (name) => find(`[data-panel="${name}"]`);
  const label = (id) => (Object.hasOwn(state.labels, id) ? state.labels[id] : id);
  const cards = state.services.map((found) => card(found, services.find(({ name }) => name === found.name), label));
  if (state.left_out) cards.unshift(quiet(state.left_out));
  fill(
    section("services"),
    ofServices,
    cards.length ? cards : [quiet("None yet. Make a plan, and save it as a service.")],
  );

  const width = section("value_history").clientWidth - 30;
  fill(section("value_history"), value_history, histories(value_history.body, width));
  // A service that the first release stored has a history of its cost alone.
  const costs = Object.entries(cost_history.body).filter(([name]) => !Object.hasOwn(value_history.body, name));
  section("cost_history").hidden = !costs.length;
  fill(section("cost_history"), cost_history, histories(Object.fromEntries(costs), width));
  for (const [name, panel] of Object.entries(tables)) fill(section(name), panel, [table(panel.body)]);
  find("#services").ariaBusy = false;
}

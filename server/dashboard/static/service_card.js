// A service's card, with all that can be done to it.

import { address, go, questionOf } from "./address.js";
import { apiPath, ask } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, element } from "./drawing/dom.js";
import { offerMigration } from "./migrate.js";

const TONES = { converged: "good", migrating: "doubtful", degraded: "bad", stranded: "bad", invalid: "bad" };

// `values` go to the address bar afterwards.
function confirmRequest(title, text, verb, path, request, values = {}) {
  return openDialog(title, [element("p", {}, text)], verb, () => ask(path, {}, request).then(() => values));
}

function actions(network, { name, status, automatic, can_move }) {
  const path = apiPath(network, "services", name);
  const plan = async () => go({ ...questionOf(await ask(path)), view: null });
  const mode = automatic ? "manual" : "automatic";
  const effect = automatic ? "A watch loop will only recommend moves." : "A watch loop will migrate it by itself.";
  const change = () =>
    confirmRequest(`Make ${name} ${mode}`, effect, `Make it ${mode}`, path, {
      method: "PATCH",
      body: { automatic: !automatic },
    });
  const remove = () =>
    confirmRequest(`Remove ${name}`, "Its goal, its own demand and its history go.", "Remove", path, {
      method: "DELETE",
    }, address().get("service") === name ? { service: null } : {}).confirm.classList.add("dangerous");
  const ofValid = [
    can_move && button("Migrate…", () => offerMigration(network, name), { className: "primary" }),
    button("Show its plan", plan),
    button(`Make ${mode}…`, change),
  ];
  return element("p", { className: "actions" }, ...(status === "invalid" ? [] : ofValid), button("Remove…", remove));
}

export function serviceCard(network, service) {
  const { name, status, automatic, alarms = [], facts, problem } = service;
  const pairs = Object.entries({ ...facts, ...(problem && { Problem: problem }) });
  const badge = (text, tone = "") => element("span", { className: `badge ${tone}` }, text);
  return element(
    "article",
    { className: "card" },
    element("h3", {}, name),
    ...alarms.map((alarm) => badge(`alarm: ${alarm}`, "bad")),
    badge(status, alarms.length && status === "converged" ? "" : TONES[status]),
    status !== "invalid" && badge(automatic ? "automatic" : "manual"),
    element("dl", {}, ...pairs.flatMap(([term, fact]) => [element("dt", {}, term), element("dd", {}, fact)])),
    actions(network, service),
  );
}

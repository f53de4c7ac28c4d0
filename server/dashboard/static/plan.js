// The planning view: asks the question in the address bar, and shows its answer.

import { address, go, question, questionOf } from "./address.js";
import { apiPath, ask, orRefusal, Resource } from "./api.js";
import { choose, drawCard } from "./card.js";
import { copyable } from "./copy.js";
import { dropCurve, followCurve } from "./curve.js";
import { button, element, find } from "./drawing/dom.js";
import "./drawing/map.js";
import { panel, reportPanels } from "./drawing/report.js";
import { fillForm, valuesOf } from "./form.js";
import { drawMarks, marks } from "./marks.js";
import { offerSaving } from "./save.js";

const [DIGEST, NAMES, SCENE, PLAN] = Array.from({ length: 4 }, () => new Resource());
const map = find("network-map");
let shown = null;
// What the answer that is shown, or is being searched for, depends on.
let basis = null;

const only = (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value));

function markAsOld() {
  dropCurve();
  find("#plan").ariaBusy = find("#curve").ariaBusy = find("#save").disabled = true;
}

// Offers that go with an answer or a refusal.
function offers(reply) {
  const { metrics = [], estimated = [] } = map.picture?.scene.choices ?? {};
  const { network, service, metric } = Object.fromEntries(address());
  const hasKm = reply.measure === "hops" && metrics.includes("km") && !estimated.includes("km") && !metric;
  const useGoal = async () => go(questionOf(await ask(apiPath(network, "services", service))));
  return [
    ...(reply.remedies ?? []).map(({ text, name, value }) =>
      button(text, () => go(valuesOf(find(`#question [name=${name}]`), value)))
    ),
    hasKm && button("Use km instead", () => go({ metric: "km", measure: null, within: null, target: null })),
    reply.has_other_goal && button(`Use the goal of ${service}`, useGoal),
  ];
}

function drawWorstCase(worst) {
  const isShown = address().get("case") === "worst";
  const toggle = button("Show it on the map", () => go({ case: !isShown && "worst" }), { ariaPressed: `${isShown}` });
  const hadFocus = find("#worst").contains(document.activeElement);
  find("#worst").replaceChildren(...(worst ? [`${worst.text} `, worst.traffic ? toggle : ""] : []));
  if (hadFocus) toggle.focus();
}

function drawAnswer(reply) {
  const report = reply.refusal ? null : reply;
  drawWorstCase(report?.worst_case);
  find("#save").disabled = !report;
  find("#plan").ariaBusy = false;
  if (reply === shown) return;
  find("#asked").textContent = report?.question ?? "No answer";
  find("#headline").textContent = report?.headline ?? reply.refusal;
  find("#headline").classList.toggle("bad", !report);
  find("#remedies").replaceChildren(element("p", { className: "actions" }, ...offers(reply)));
  find("#report").replaceChildren(...(report ? reportPanels(report, map.picture.slots) : []));
  find("#command").replaceChildren(
    report ? panel("command", "The same from a terminal", copyable(report.command)) : "",
  );
  if (!report) find("#curve").replaceChildren();
  shown = reply;
}

function drawNetwork(reply) {
  const report = reply?.refusal ? null : reply;
  map.setAnswer(report, marks(), (address().get("case") === "worst" && report?.worst_case?.traffic) || undefined);
  drawMarks(map.picture);
  drawCard(map);
}

export async function drawPlan(fresh, version) {
  const asked = question();
  const { network, service, room, layout } = Object.fromEntries(address());
  if (`${asked}` !== find("#plan").dataset.question) markAsOld();
  find("#plan").dataset.question = asked;
  const naming = orRefusal(NAMES.get("dashboard/services", { network }, version));
  naming.catch(() => {}); // It is awaited below, unless something else fails first.
  const digest = await fresh(orRefusal(DIGEST.get("dashboard/digest", only({ network, service, room }), version)));
  if (basis !== (basis = JSON.stringify([`${asked}`, digest]))) markAsOld();
  const planning = orRefusal(PLAN.get("dashboard/plan", asked, digest));
  planning.catch(() => {});

  let scene = await fresh(orRefusal(SCENE.get("dashboard/scene", only({ network, service, layout }), digest)));
  // If the service has gone, the form is still needed to say so.
  if (scene.refusal && service) scene = await fresh(orRefusal(ask("dashboard/scene", only({ network, layout }))));
  find("#stage").hidden = find("#controls").hidden = Boolean(scene.refusal);
  if (scene.refusal) return drawAnswer(scene);
  const [isNewScene, names] = [scene !== map.picture?.scene, await fresh(naming)];
  map.setScene(scene, `${network} ${scene.is_map}`);
  fillForm(scene.choices, names.refusal ? [] : names, () => shown);
  find("#layout").hidden = !scene.has_map;
  find("#layout input").checked = !scene.is_map;
  drawNetwork(isNewScene ? null : shown);

  const reply = await fresh(planning);
  if (reply !== shown || isNewScene) drawNetwork(reply);
  drawAnswer(reply);
  const isCurrent = async () => digest === await ask("dashboard/digest", only({ network, service, room }));
  find("#save").onclick = () => offerSaving(reply, network, service, map.picture, isCurrent);
  followCurve(asked, reply.sites?.length, basis);
}

export function leavePlan() {
  PLAN.drop();
  dropCurve();
  delete find("#plan").dataset.question;
}

map.addEventListener("router", ({ detail }) => choose(map, detail === undefined ? [] : [detail]));
map.addEventListener("link", ({ detail }) => choose(map, detail));
find("#layout input").onchange = ({ target }) => go({ layout: target.checked && "schematic" });

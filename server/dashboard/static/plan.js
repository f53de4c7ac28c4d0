// The planning view: asks the question in the address bar, and shows its answer.

import { address, go, question } from "./address.js";
import { Resource } from "./api.js";
import { copyable } from "./copy.js";
import { chart } from "./drawing/chart.js";
import { button, find, quiet } from "./drawing/dom.js";
import "./drawing/map.js";
import { CURVE, panel, reportPanels } from "./drawing/report.js";
import { fillForm } from "./form.js";
import { drawMarks, marks, toggleLink } from "./marks.js";
import { remedies } from "./remedies.js";
import { chooseRouter, drawRouter } from "./router.js";
import { offerSaving } from "./save.js";

const [DIGEST, SCENE, PLAN, COUNTS] = [new Resource(), new Resource(), new Resource(), new Resource()];
const REMEDIES = ["metric", "serve_all", "estimate_km"];
const map = find("network-map");
let shown = null;

// A question that the API refuses, as one typed into the address bar may be, is answered like one that nothing fits.
function orRefusal(reply) {
  return reply.catch((error) => {
    if (![404, 422].includes(error.status)) throw error;
    return { refusal: error.message };
  });
}

function drawAnswer(reply) {
  const report = reply.refusal ? null : reply;
  find("#asked").textContent = report?.question ?? "No answer";
  find("#headline").textContent = report?.headline ?? reply.refusal;
  find("#headline").classList.toggle("bad", !report);
  find("#save").disabled = !report;
  find("#report").replaceChildren(...(report ? reportPanels(report, map.picture.slots) : []));
  find("#report .sites")?.append(remedies(report.messages, REMEDIES, (name, value) => go({ [name]: value })));
  const { metrics = [], estimated = [] } = map.picture?.scene.choices ?? {};
  if (report?.measure === "hops" && metrics.includes("km") && !estimated.includes("km") && !address().has("metric")) {
    find("#asked").append(" ", button("Use km instead", () => go({ metric: "km", measure: null })));
  }
  find("#command").replaceChildren(
    report ? panel("command", "The same from a terminal", copyable(report.command)) : "",
  );
  find("#plan").ariaBusy = false;
  shown = reply;
}

function drawNetwork(report) {
  map.setAnswer(report, marks());
  drawMarks(map.picture);
  drawRouter(map);
}

async function drawCurve(reply) {
  const curve = await reply;
  find("#curve").replaceChildren(curve.refusal ? "" : panel("curve", CURVE, chart(curve)));
  find("#curve").ariaBusy = false;
}

export async function drawPlan({ services, token, fresh }) {
  const asked = question();
  const [network, layout] = [asked.get("network"), address().get("layout")];
  const service = services.find(({ name }) => name === asked.get("service"));
  if (`${asked}` !== find("#plan").dataset.question) {
    COUNTS.drop();
    find("#plan").dataset.question = asked;
    find("#plan").ariaBusy = find("#curve").ariaBusy = find("#save").disabled = true;
  }
  const digest = await fresh(orRefusal(DIGEST.get("dashboard/digest", { network }, token)));
  const version = [digest, service?.hosts, service?.demand_property];
  const planning = orRefusal(PLAN.get("dashboard/plan", asked, version));
  planning.catch(() => {}); // It is awaited below, unless the scene fails first.

  const subject = {
    network,
    ...(layout && { layout }),
    ...(service?.demand_property !== "demand" && service && { service: service.name }),
  };
  const scene = await fresh(orRefusal(SCENE.get("dashboard/scene", subject, digest)));
  find("#stage").hidden = find("#controls").hidden = Boolean(scene.refusal);
  if (scene.refusal) return drawAnswer(scene), drawCurve(scene);
  const isNewScene = scene !== map.picture?.scene;
  map.setScene(scene, `${network} ${scene.is_map}`);
  fillForm(scene.choices, services, () => shown);
  find("#layout").hidden = !scene.has_map;
  find("#layout input").checked = !scene.is_map;
  drawNetwork(isNewScene || shown?.refusal ? null : shown);

  const reply = await fresh(planning);
  if (reply !== shown || isNewScene) drawNetwork(reply.refusal ? null : reply);
  drawAnswer(reply);
  find("#save").onclick = () => offerSaving(reply, service, map.picture);
  if (!find("#curve").children.length) find("#curve").append(panel("curve", CURVE, quiet("Trying each count…")));
  await drawCurve(fresh(orRefusal(COUNTS.get("dashboard/curve", asked, version))));
}

map.linkHint = "Click to fail or restore it";
map.addEventListener("router", ({ detail }) => chooseRouter(map, detail));
map.addEventListener("link", ({ detail }) => toggleLink(detail));
find("#layout input").onchange = ({ target }) => go({ layout: target.checked && "schematic" });

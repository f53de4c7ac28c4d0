// Follows the inventory and the address bar, and has the chosen view drawn whenever either changes.

import { address, go, NO_QUESTION, questionOf, settle } from "./address.js";
import { apiPath, ask, isStale, Resource, turns } from "./api.js";
import { element, find } from "./drawing/dom.js";
import { count } from "./drawing/numbers.js";
import { drawPlan } from "./plan.js";
import { drawServices } from "./services.js";
import { offerUploads } from "./upload.js";

const POLL_MILLISECONDS = 1500;
const [NETWORKS, SERVICES] = [new Resource(), new Resource()];
const newTurn = turns();
// It differs after any commit to the database.
let token = null;

function show(view) {
  for (const name of ["login", "empty", "plan", "services"]) find(`#${name}`).hidden = name !== view;
  for (const tab of document.querySelectorAll("[data-view]")) {
    tab.ariaCurrent = tab.dataset.view === view ? "page" : null;
  }
  for (const part of document.querySelectorAll(".with-network")) part.hidden = ["login", "empty"].includes(view);
}

function showProblem(error) {
  if (error && isStale(error)) return;
  const needsToken = error?.status === 401;
  if (error) token = null;
  if (needsToken) show("login"), find("#token").focus();
  find("#problem").hidden = !error || (needsToken && !sessionStorage.getItem("token"));
  find("#problem").textContent = needsToken ? "That token was refused." : `${error?.message} This page keeps trying.`;
  find("#pulse").textContent = error ? "Not connected" : "Live";
  document.body.classList.toggle("cut-off", Boolean(error));
}

function drawHeader(networks, network, services) {
  const options = networks.map(({ name }) => element("option", { value: name, selected: name === network.name }, name));
  find("#network").replaceChildren(...options);
  find("#summary").textContent = `${count(network.routers, "router")} · ${
    count(network.links, "link")
  } · revision ${network.revision}`;
  const unwell = services.filter(({ lost, unmet }) => lost.length || unmet).length;
  Object.assign(find("#attention"), { hidden: !unwell, textContent: `${unwell} to repair` });
}

async function draw() {
  const fresh = newTurn();
  const networks = await fresh(NETWORKS.get("api/v1/networks", {}, token));
  if (!networks.length) return show("empty");
  const named = address().get("network");
  const network = networks.find(({ name }) => name === named) ?? networks.find(({ services }) => services) ??
    networks[0];
  const services = await fresh(SERVICES.get(apiPath(network.name, "services"), {}, token));
  if (!named) settle({ network: network.name, ...(services.length && questionOf(services[0])) });
  drawHeader(networks, network, services);
  if (named && named !== network.name) find("#network").value = "";
  const view = address().get("view") === "services" ? "services" : "plan";
  show(view);
  await (view === "plan" ? drawPlan : drawServices)({ services, token, fresh });
}

async function check() {
  const latest = await ask("dashboard/token");
  if (latest === token) return;
  token = latest;
  showProblem(null);
  draw().catch(showProblem);
}

async function follow() {
  if (find("#login").hidden) await check().catch(showProblem);
  setTimeout(follow, POLL_MILLISECONDS);
}

// After a write of its own, the page knows of the commit before it goes anywhere.
async function afterWrite(values) {
  find("#empty").hidden = true;
  token = await ask("dashboard/token");
  history.pushState(null, "");
  settle(values);
  await draw();
}

addEventListener("hashchange", () => token && draw().catch(showProblem));
addEventListener("written", ({ detail }) => afterWrite(detail).catch(showProblem));
find("#network").onchange = ({ target }) => go({ ...NO_QUESTION, network: target.value, layout: null });
for (const tab of document.querySelectorAll("[data-view]")) {
  tab.onclick = () => go({ view: tab.dataset.view === "plan" ? null : tab.dataset.view });
}
find("#login").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", find("#token").value.trim());
  find("#login").hidden = true;
  check().catch(showProblem);
};
find("#demo").onclick = async ({ target }) => {
  target.disabled = true;
  await ask("api/v1/demo", {}, { method: "POST" })
    .then(({ service }) => afterWrite({ network: service.network, ...questionOf(service) }))
    .catch(showProblem);
  target.disabled = false;
};
offerUploads();
follow();

// Follows the database and the address bar, and has the header and the chosen view drawn whenever either changes.

import { address, anotherNetwork, go, questionOf, settle } from "./address.js";
import { apiPath, ask, orRefusal, Resource } from "./api.js";
import { openDialog } from "./dialog.js";
import { element, find } from "./drawing/dom.js";
import { count, time } from "./drawing/numbers.js";
import { Follower } from "./follower.js";
import { drawPlan, leavePlan } from "./plan.js";
import { drawServices } from "./services.js";
import { offerUploads } from "./upload.js";

const POLL_MILLISECONDS = 1500;
const PATIENCE_MILLISECONDS = 8000;
const [NETWORKS, HEALTH] = [new Resource(), new Resource()];
const [view, ...others] = [drawView, drawHeader, drawHealth].map((draw) => new Follower(draw, showProblem));
// It differs after any commit to the database, and is null while that cannot be reached.
let version = null;
let networks = null;

const chosenView = () => (address().get("view") === "services" ? "services" : "plan");

function show(shown) {
  for (const name of ["login", "empty", "plan", "services"]) find(`#${name}`).hidden = name !== shown;
  for (const tab of document.querySelectorAll("[data-view]")) {
    tab.ariaCurrent = tab.dataset.view === shown ? "page" : null;
  }
  for (const part of document.querySelectorAll(".with-network")) part.hidden = ["login", "empty"].includes(shown);
}

function showProblem(error) {
  if (error) {
    const needsToken = error.status === 401;
    version = null;
    if (needsToken) show("login"), find("#token").focus();
    find("#problem").textContent = needsToken ? "That token was refused." : `${error.message} This page keeps trying.`;
    find("#problem").hidden = needsToken && !sessionStorage.getItem("token");
  }
  if (version) find("#problem").hidden = true;
  const isBehind = view.at && view.version !== version;
  find("#pulse").textContent = !version ? "Not connected" : isBehind ? `As of ${time(view.at).slice(-8)}` : "Live";
  find("#pulse").classList.toggle("behind", Boolean(isBehind));
  document.body.classList.toggle("cut-off", !version);
}

// With no network in the address, the page opens on the goal of a service.
async function chooseNetwork(fresh) {
  const { name } = networks.find(({ services }) => services) ?? networks[0];
  const [service] = await fresh(ask(apiPath(name, "services"), { limit: 1 }));
  settle({ network: name, ...(service && questionOf(service)) });
  redraw();
}

async function drawHeader(fresh, version) {
  networks = await fresh(NETWORKS.get("api/v1/networks", {}, version));
  if (networks.length && !address().has("network")) return await chooseNetwork(fresh);
  const network = networks.find(({ name }) => name === address().get("network"));
  const select = find("#network");
  // An open list would close if it were made anew.
  if (`${[...select.options].map(({ value }) => value)}` !== `${networks.map(({ name }) => name)}`) {
    select.replaceChildren(...networks.map(({ name }) => element("option", { value: name }, name)));
  }
  select.value = network?.name ?? "";
  find("#summary").textContent = network
    ? `${count(network.routers, "router")} · ${count(network.links, "link")} · revision ${network.revision}`
    : "";
  find("#drop").disabled = !network;
  show(networks.length ? chosenView() : "empty");
}

async function drawHealth(fresh, version) {
  const network = address().get("network");
  const health = network ? await fresh(orRefusal(HEALTH.get("dashboard/health", { network }, version))) : {};
  Object.assign(find("#attention"), { hidden: !health.trouble, textContent: health.trouble ?? "" });
  find("#watch").textContent = health.watch ?? "";
  find("#watch").classList.toggle("bad", Boolean(health.has_stopped));
}

async function drawView(fresh, version) {
  if (!address().has("network") || chosenView() !== "plan") leavePlan();
  if (address().has("network")) await (chosenView() === "plan" ? drawPlan : drawServices)(fresh, version);
}

function redraw() {
  if (!version) return;
  if (networks?.length) show(chosenView());
  for (const part of [view, ...others]) part.restart(version);
}

async function askVersion() {
  const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS);
  version = await ask("dashboard/token", {}, { signal }).catch((error) => {
    throw signal.aborted ? new Error("The service or its database is slow to answer.") : error;
  });
}

async function check() {
  await askVersion();
  for (const part of [view, ...others]) part.catchUp(version);
  showProblem(null);
}

async function follow() {
  if (find("#login").hidden) await check().catch(showProblem);
  setTimeout(follow, POLL_MILLISECONDS);
}

// After a write of its own, the page knows of the commit before it goes anywhere.
async function afterWrite(values) {
  await askVersion();
  go(values);
  redraw();
}

function offerDropping() {
  const network = networks.find(({ name }) => name === address().get("network"));
  const about = ({ routers, services }) =>
    `Its ${count(routers, "router")} and ${count(services, "service")} go, with their history.`;
  const lost = element("p", {}, about(network));
  const { confirm } = openDialog(`Delete ${network.name}`, [lost], "Delete", async () => {
    const now = (await ask("api/v1/networks")).find(({ name }) => name === network.name) ?? network;
    if (lost.textContent !== (lost.textContent = about(now))) throw new Error("It has changed. Look at this again.");
    await ask(apiPath(network.name), {}, { method: "DELETE" });
    return anotherNetwork(null);
  });
  confirm.classList.add("dangerous");
}

addEventListener("hashchange", redraw);
addEventListener("written", ({ detail }) => afterWrite(detail).catch(showProblem));
find("#network").onchange = ({ target }) => go(anotherNetwork(target.value));
find("#drop").onclick = offerDropping;
for (const tab of document.querySelectorAll("[data-view]")) {
  tab.onclick = () => go({ view: tab.dataset.view === "plan" ? null : tab.dataset.view });
}
find("#login").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", find("#token").value.trim());
  find("#login").hidden = true;
  askVersion().then(redraw, showProblem);
};
find("#demo").onclick = async ({ target }) => {
  target.disabled = true;
  await ask("api/v1/demo", {}, { method: "POST" })
    .then(({ service }) => afterWrite({ network: service.network, ...questionOf(service) }))
    .catch(showProblem);
  target.disabled = false;
};
offerUploads(() => networks ?? []);
follow();

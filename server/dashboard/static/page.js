// Follows the inventory: asks for its change token every second or two, and redraws when that differs.

import { drawPanels, element, facts, quiet } from "./panels.js";

const POLL_MILLISECONDS = 1500;
const find = (selector) => document.querySelector(selector);
const chosen = new URLSearchParams(location.hash.slice(1));
let drawnToken = null;
let drawing = 0;

async function ask(path, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const reply = await fetch(`${path}?${query}`, { headers }).catch(() => {
    throw Object.assign(new Error("The service does not answer."), { status: 503 });
  });
  const body = await reply.json().catch(() => ({ detail: `The service answered ${reply.status}.` }));
  if (!reply.ok) throw Object.assign(new Error(body.detail), { status: reply.status });
  return body;
}

function choose(values) {
  for (const [key, value] of Object.entries(values)) value ? chosen.set(key, value) : chosen.delete(key);
  history.replaceState(null, "", `#${chosen}`);
}

function showProblem(error) {
  const needsToken = error?.status === 401;
  find("#login").hidden = !needsToken;
  if (needsToken) find("main").hidden = find("#empty").hidden = true;
  find("#problem").hidden = !error || (needsToken && !sessionStorage.getItem("token"));
  find("#problem").textContent = needsToken ? "That token was refused." : `${error?.message} This page keeps trying.`;
  find("main").classList.toggle("stale", Boolean(error));
  find("#pulse").textContent = error ? "Not connected" : "Live";
  find("#pulse").classList.toggle("live", !error);
}

function drawHeader(networks) {
  const network = networks.find(({ name }) => name === chosen.get("network")) ?? networks.find(({ services }) => services) ?? networks[0];
  find("#network").replaceChildren(...networks.map(({ name }) => element("option", { value: name, selected: name === network.name }, name)));
  find("#network").hidden = find("main").hidden = !network;
  find("#empty").hidden = Boolean(network);
  find("#summary").textContent = network
    ? `${network.routers.toLocaleString("en")} routers · ${network.links.toLocaleString("en")} links · revision ${network.revision}`
    : "";
  return network?.name;
}

async function drawPicture(subject, isCurrent) {
  const picture = find("#picture");
  try {
    const { title, remark, figure } = await ask("dashboard/picture", subject);
    if (!isCurrent()) return;
    find("#headline").textContent = title;
    find("#remark").textContent = remark;
    // The same uirevision keeps the operator's zoom across redraws.
    const layout = { ...figure.layout, uirevision: subject.network };
    await Plotly.react(picture, figure.data, layout, { responsive: true, scrollZoom: true, displaylogo: false, modeBarButtons: [["zoomIn2d", "zoomOut2d", "autoScale2d"]] });
    picture.removeAllListeners("plotly_click");
    picture.on("plotly_click", ({ points }) => pick(points[0].customdata));
  } catch (error) {
    if (error.status === 503) throw error;
    if (!isCurrent()) return;
    Plotly.purge(picture);
    find("#headline").textContent = "This network has no answer yet.";
    find("#remark").textContent = error.message;
  }
}

async function pick(router) {
  choose({ router });
  find("#router").value = router ?? "";
  if (!router) return find("#picked").replaceChildren();
  const shown = await ask("dashboard/router", Object.fromEntries(chosen)).then(
    (found) => facts({
      Router: found.id === found.name ? found.id : `${found.id} (${found.name})`,
      Demand: found.demand,
      "As the host": found.hosting,
      "If it fails": found.failure,
    }),
    (error) => quiet(error.message),
  );
  if (chosen.get("router") === router) find("#picked").replaceChildren(shown);
}

async function redraw() {
  const turn = ++drawing;
  const isCurrent = () => turn === drawing;
  const networks = await ask("api/v1/networks");
  if (!isCurrent()) return;
  const network = drawHeader(networks);
  if (!network) return;
  const { services, panels } = await ask("dashboard/state", { network });
  if (!isCurrent()) return;
  const service = (services.find(({ name }) => name === chosen.get("service")) ?? services[0])?.name;
  choose({ network, service });
  drawPanels(panels, { services, service, choose: (name) => change({ service: name }) });
  await drawPicture({ network, service }, isCurrent);
  if (isCurrent() && chosen.get("router") && document.activeElement !== find("#router")) await pick(chosen.get("router"));
}

function change(values) {
  choose(values);
  redraw().catch(showProblem);
}

async function follow() {
  try {
    if (find("#login").hidden) {
      const token = await ask("dashboard/token");
      if (token !== drawnToken) await redraw();
      drawnToken = token;
      showProblem(null);
    }
  } catch (error) {
    drawnToken = null;
    showProblem(error);
  }
  setTimeout(follow, POLL_MILLISECONDS);
}

find("#network").onchange = ({ target }) => {
  pick(null);
  find("#headline").textContent = "Drawing the network…";
  change({ network: target.value, service: null });
};
find("#pick").onsubmit = (event) => {
  event.preventDefault();
  pick(find("#router").value);
};
find("#login").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", find("#token").value.trim());
  find("#login").hidden = true;
};
new ResizeObserver(() => find("#picture").data && find("#picture").offsetParent && Plotly.Plots.resize(find("#picture"))).observe(find("#map"));
follow();

// Draws the panels. Text only ever enters the page as text nodes.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const quiet = (text) => element("p", { className: "quiet" }, text);

export function facts(pairs) {
  return element("dl", {}, ...Object.entries(pairs).flatMap(([name, fact]) => [element("dt", {}, name), element("dd", {}, fact)]));
}

const amount = (number) =>
  number === null ? "-" : number.toLocaleString("en", number >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
// This locale writes local time as 2030-01-31 23:59:59.
const time = (moment) => new Date(moment).toLocaleString("sv-SE");

function table(rows, columns, empty) {
  if (!rows.length) return quiet(empty);
  const line = (tag, cell) =>
    element("tr", {}, ...columns.map(([title, read, className = ""]) => element(tag, { className }, cell(title, read))));
  return element("table", {}, line("th", (title) => title), ...rows.map((row) => line("td", (_, read) => String(read(row)))));
}

function why(move) {
  if (move.reason === "rescue") return "Rescue: its host was lost, drained, barred or cut off.";
  if (move.reason === "add") return "It should have more sites.";
  if (move.reason === "retire") return "It should have fewer sites.";
  if (move.reason === "proof") return "The exact search chose it.";
  const candidates = [move.candidates ?? []].flat();
  return `cDSMA: the cheapest of ${candidates.slice(0, 4).join(", ")}${candidates.length > 4 ? ` and ${candidates.length - 4} more` : ""}.`;
}

function gain(move) {
  const [before, after] = move.value_after === null ? [move.cost_before, move.cost_after] : [move.value_before, move.value_after];
  const share = move.objective === "coverage" && move.value_after !== null ? after - before : 1 - after / before;
  return before === null || !Number.isFinite(share) ? "-" : `${(100 * share).toFixed(1)}%`;
}

function card(service, view) {
  const made = element(
    "button",
    { type: "button", className: "card", onclick: () => view.choose(service.name) },
    element("span", { className: `badge ${service.status}` }, service.status),
    element("span", { className: "badge" }, service.automatic ? "automatic" : "manual"),
    element("strong", {}, service.name),
    facts({ ...service.facts, ...(service.problem && { Problem: service.problem }) }),
  );
  made.setAttribute("aria-pressed", service.name === view.service);
  return made;
}

function historyChart(body, rows, figure) {
  body.querySelectorAll(".chart").forEach(Plotly.purge);
  if (!rows.length) return body.replaceChildren(quiet(`A service's ${figure} is recorded whenever it changes.`));
  const chart = element("div", { className: "chart" });
  body.replaceChildren(chart);
  const local = (moment) => `${time(moment)}.${String(new Date(moment).getMilliseconds()).padStart(3, "0")}`;
  const x = [...rows.map((row) => row.at), Math.max(Date.now(), new Date(rows.at(-1).at))].map(local);
  const y = [...rows, rows.at(-1)].map((row) => row[figure]);
  const marker = { size: [...rows.map(() => 6), 0], opacity: 1, line: { width: 0 } };
  const layout = {
    margin: { l: 44, r: 16, t: 6, b: 36 },
    font: { family: "system-ui, sans-serif", size: 11, color: "#5d6b7a" },
    xaxis: { showgrid: false, nticks: 4 },
    yaxis: { rangemode: "tozero", gridcolor: "#edf0f4", zerolinecolor: "#dfe4ea", exponentformat: "SI" },
  };
  const trace = { x, y, marker, mode: "lines+markers", line: { shape: "hv", color: "#2f6fb5" } };
  Plotly.newPlot(chart, [trace], layout, { displayModeBar: false, responsive: true });
}

const BODIES = {
  services: (_, view) =>
    view.services.length
      ? element("div", {}, ...view.services.map((service) => card(service, view)))
      : element("p", { className: "quiet" }, "None yet. Record one with ", element("code", {}, "cdsma service add"), "."),
  moves: (rows) =>
    table(rows, [
      ["Time", (row) => time(row.at), "time"],
      ["Service", (row) => row.service],
      ["Hop", (row) => row.hop, "number"],
      ["Move", (row) => `${row.source ?? ""} → ${row.target ?? ""}`],
      ["Gain", gain, "number"],
      ["Revision", (row) => row.revision, "number"],
      ["Why", why],
    ], "No service has moved yet."),
  demand: (rows) => table(rows, [["Router", (row) => row.router], ["Demand", (row) => amount(row.demand), "number"]], "No routers."),
  out_of_service: (rows) =>
    table(rows, [["Router or link", (row) => row.what], ["State", (row) => row.state]], "No router is drained, and no link is down."),
  revisions: (rows) =>
    table(rows, [
      ["Revision", (row) => row.revision, "number"],
      ["Time", (row) => time(row.at), "time"],
      ["Routers", (row) => amount(row.routers), "number"],
      ["Links", (row) => amount(row.links), "number"],
      ["Source", (row) => String(row.source).split(", ").map((source) => source.replace(/^[./\\].*[/\\]/, "")).join(", ")],
    ], "No revisions."),
  events: (rows) =>
    table(rows, [
      ["Time", (row) => time(row.at), "time"],
      ["Event", (row) => row.type],
      ["About", (row) => row.about],
      [`Waits for (${rows[0]?.waiting} in all)`, (row) => row.waits_for.join("; ") || "a first receiver"],
    ], "No event waits."),
  failing_sources: (rows) =>
    table(rows, [["Source", (row) => row.source], ["Since", (row) => time(row.since), "time"], ["Error", (row) => row.error]], "No source keeps failing."),
};

function frame(section, panel) {
  section.append(document.querySelector("#panel").content.cloneNode(true));
  section.querySelector("h2").textContent = panel.title;
  const query = section.querySelector("pre");
  query.textContent = panel.query;
  section.querySelector("details button").onclick = async ({ target }) => {
    getSelection().selectAllChildren(query);
    // Browsers offer the clipboard on loopback and HTTPS only.
    const copied = await navigator.clipboard?.writeText(panel.query).then(() => true, () => false);
    target.textContent = copied ? "Copied" : "Press Ctrl-C";
    setTimeout(() => (target.textContent = "Copy"), 1500);
  };
}

export function drawPanels(panels, view) {
  for (const [name, panel] of Object.entries(panels)) {
    const section = document.querySelector(`[data-panel="${name}"]`);
    if (!section.children.length) frame(section, panel);
    const body = section.querySelector(".body");
    const [figure, isHistory] = name.split("_history");
    if (isHistory !== undefined) historyChart(body, panel.rows.filter((row) => row.service === view.service).reverse(), figure);
    else body.replaceChildren(BODIES[name](panel.rows, view));
  }
}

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
  if (move.reason === "proof") return "The exact search found a better host than cDSMA's.";
  const candidates = [move.candidates ?? []].flat();
  return `cDSMA: the cheapest of ${candidates.slice(0, 4).join(", ")}${candidates.length > 4 ? ` and ${candidates.length - 4} more` : ""}.`;
}

function card(service, view) {
  const isBest = service.best_host === service.host;
  const made = element(
    "button",
    { type: "button", className: "card", onclick: () => view.choose(service.name) },
    element("span", { className: `badge ${service.status}` }, service.status),
    element("span", { className: "badge" }, service.automatic ? "automatic" : "manual"),
    element("strong", {}, service.name),
    service.problem
      ? facts({ Host: service.host, Problem: service.problem })
      : facts({
          Host: service.host,
          "Mean distance": service.mean,
          Cost: service.cost,
          "Best host": `${isBest ? "this one" : service.best_host}, ${service.proved ? "proved" : "not proved"}`,
          "Gain if moved": isBest ? "none" : service.gain,
        }),
  );
  made.setAttribute("aria-pressed", service.name === view.service);
  return made;
}

function costChart(body, rows) {
  body.querySelectorAll(".chart").forEach(Plotly.purge);
  if (!rows.length) return body.replaceChildren(quiet("A service's cost is recorded whenever it changes."));
  const chart = element("div", { className: "chart" });
  body.replaceChildren(chart);
  const local = (moment) => `${time(moment)}.${String(new Date(moment).getMilliseconds()).padStart(3, "0")}`;
  const x = [...rows.map((row) => row.at), Math.max(Date.now(), new Date(rows.at(-1).at))].map(local);
  const y = [...rows, rows.at(-1)].map((row) => row.cost);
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
      ["Move", (row) => `${row.source} → ${row.target}`],
      ["Saved", (row) => (row.cost_before ? `${(100 * (1 - row.cost_after / row.cost_before)).toFixed(1)}%` : "-"), "number"],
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
    if (name === "cost_history") costChart(body, panel.rows.filter((row) => row.service === view.service).reverse());
    else body.replaceChildren(BODIES[name](panel.rows, view));
  }
}

// Loads dropped or chosen files, after a dry run that shows what they would change.

import { address, anotherNetwork } from "./address.js";
import { apiPath, ask, isStale, turns } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, element, find, list, quiet } from "./drawing/dom.js";

const REMEDIES = [
  "columns",
  "decimal",
  "encoding",
  "filters",
  "count",
  "force",
  "keep",
  "skip_unknown",
  "metric",
  "estimate_km",
];
let addFiles = null;

// As an HTTP parameter, a mapping such as `columns` is given a pair at a time, as `column`.
function asOption({ option, value }) {
  return typeof value === "object"
    ? `${option.replace(/s$/, "")}=${Object.entries(value)[0].join("=")}`
    : `${option}=${value}`;
}

// A browser refuses to read a file that has changed since it was chosen.
async function send(path, method, files, parameters) {
  const body = new FormData();
  for (const file of files) {
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Error(`${file.name} has changed or gone since it was chosen. Add it again.`);
    });
    body.append("file", file);
  }
  return ask(path, parameters, { method, body });
}

function openUpload(networks) {
  const open = networks.find(({ name }) => name === address().get("network"))?.name;
  const newTurn = turns();
  // What the user has said of `kind` and `name`. The service guesses the rest.
  const chosen = {};
  let [files, seen, typing] = [[], null, null];

  async function load() {
    const path = apiPath(seen.name, ...(seen.kind === "demand" ? ["demand"] : []));
    await send(path, "PUT", files, [...options(), ["if_revision", seen.revision]]);
    return seen.name === open ? {} : { ...anotherNetwork(seen.name), view: null };
  }

  const { form, confirm, problem } = openDialog(
    "Load files",
    [find("#upload").content.cloneNode(true)],
    "Load",
    load,
    preview,
  );
  const [shown, name] = [form.querySelector(".preview"), form.elements.name];
  const options = () =>
    form.options.value.split("\n").filter((line) => line.trim()).map((line) =>
      line.trim().match(/([^=]*)=?(.*)/).slice(1)
    );

  function addOption(option) {
    form.options.value = `${form.options.value}\n${option}`.trim();
    form.querySelector("details").open = true;
    preview();
  }

  function drawTarget(target) {
    const isNew = "name" in chosen ? !form.stored.value : !networks.some(({ name }) => name === target.name);
    if (!("name" in chosen)) [form.stored.value, name.value] = isNew ? ["", target.name] : [target.name, ""];
    form.kind.value = target.kind;
    name.parentElement.hidden = name.disabled = !isNew;
  }

  function drawPreview({ outcome, lines = [], warnings = [], notes = [], remedies, verb = "Load", refusal }) {
    const usable = remedies.filter(({ option, value }) => REMEDIES.includes(option) && value !== null).map(asOption);
    const offers = [...new Set(usable)].map((option) => button(`Use ${option}`, () => addOption(option)));
    shown.replaceChildren(
      element("strong", {}, outcome),
      list(lines),
      list(warnings, "warnings"),
      list(notes, "notes"),
      element("p", { className: "actions" }, ...offers),
    );
    [confirm.disabled, confirm.textContent, problem.textContent] = [Boolean(refusal), verb, refusal ?? ""];
    confirm.classList.toggle("dangerous", verb !== "Load");
  }

  async function preview() {
    const fresh = newTurn();
    const remove = (file) =>
      button("×", () => ((files = files.filter((other) => other !== file)), preview()), {
        ariaLabel: `Remove ${file.name}`,
      });
    form.querySelector(".files").replaceChildren(...files.map((file) => element("li", {}, file.name, remove(file))));
    form.querySelector("fieldset").hidden = !files.length;
    [confirm.disabled, problem.textContent] = [true, ""];
    const canRead = files.length && chosen.name !== "";
    shown.replaceChildren(quiet(canRead ? "Reading…" : "Nothing is loaded until you have seen what would change."));
    if (!canRead) return;
    try {
      const about = Object.entries({ ...chosen, ...(open && { open }) });
      seen = await fresh(send("dashboard/preview", "POST", files, [...about, ...options()]));
      drawTarget(seen);
      drawPreview(seen);
    } catch (error) {
      if (!isStale(error)) drawPreview({ refusal: error.message, remedies: error.remedies ?? [] });
    }
  }

  function previewSoon() {
    newTurn();
    confirm.disabled = true;
    clearTimeout(typing);
    typing = setTimeout(preview, 400);
  }

  addFiles = (added) => {
    files = [...files.filter(({ name }) => !added.some((file) => file.name === name)), ...added];
    preview();
  };
  const option = (value, text) => element("option", { value }, text);
  form.stored.append(...networks.map(({ name }) => option(name, name)), option("", "a new one"));
  form.add.onclick = () => form.files.click();
  form.files.onchange = ({ target }) => (addFiles([...target.files]), (target.value = ""));
  form.kind.onchange = () => ((chosen.kind = form.kind.value), preview());
  form.stored.onchange = () => {
    chosen.name = form.stored.value || name.value.trim();
    if (!form.stored.value) chosen.kind = "network";
    drawTarget({ kind: chosen.kind ?? form.kind.value });
    preview();
  };
  name.oninput = () => ((chosen.name = name.value.trim()), previewSoon());
  form.options.oninput = previewSoon;
  preview();
  return form;
}

// `networks` gives those that are stored.
export function offerUploads(networks) {
  for (const opener of document.querySelectorAll(".opens-upload")) {
    opener.onclick = () => openUpload(networks()).files.click();
  }
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (find("dialog[aria-busy=true]")) return;
    if (!find("dialog .files")) openUpload(networks());
    addFiles([...event.dataTransfer.files]);
  });
}

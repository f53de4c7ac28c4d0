// Loads dropped or chosen files, after a dry run that shows what they would change.

import { address, NO_QUESTION } from "./address.js";
import { apiPath, ask, isStale, turns } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, element, find, list, quiet } from "./drawing/dom.js";
import { count } from "./drawing/numbers.js";
import { remedies } from "./remedies.js";

const REMEDIES = ["columns", "decimal", "force", "skip_unknown", "metric", "estimate_km"];

const SHOWN = 5;
let addFiles = null;

function preview(changes) {
  const some = (ids) => ids.slice(0, SHOWN).join(", ") + (ids.length > SHOWN ? "…" : "");
  const lines = ["router", "link"].flatMap((kind) =>
    Object.entries(changes[`${kind}s`]).filter(([, ids]) => ids.length).map(([change, ids]) =>
      `${count(ids.length, kind)} ${change}${changes.revision ? `: ${some(ids)}` : ""}`
    )
  );
  const losses = ["stranded", "degraded"].flatMap((status) =>
    changes[status].map((name) => `The service ${name} would be ${status}.`)
  );
  const outcome = !changes.revision
    ? "This would be a new network:"
    : lines.length
    ? `This would change ${changes.network}:`
    : "Nothing would change.";
  return [element("strong", {}, outcome), list(lines), list(losses, "bad"), list(changes.notes, "notes")];
}

function send(files, { kind, name, options }, current, extra = []) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  const typed = options.value.split("\n").filter((line) => line.trim()).map((line) =>
    line.trim().match(/([^=]*)=?(.*)/).slice(1)
  );
  const path = kind === "demand" ? apiPath(current, "demand") : apiPath(name.value.trim());
  return ask(path, [...typed, ...extra], { method: "PUT", body });
}

function openUpload() {
  const current = find("#empty").hidden ? address().get("network") : null;
  const newTurn = turns();
  let files = [];
  let isKindChosen = false;
  let typing;
  const fields = (kind = form.kind.value) => ({ kind, name: form.elements.name, options: form.options });

  const { form, confirm, problem } = openDialog(
    "Load files",
    [find("#upload").content.cloneNode(true)],
    "Load",
    async () => {
      const { network } = await send(files, fields(), current);
      return network === current ? {} : { ...NO_QUESTION, network, view: null, layout: null };
    },
  );

  // One file that is no network may be the demand of the one that is open.
  async function rehearse(fresh) {
    const dryRun = (kind) => fresh(send(files, fields(kind), current, [["dry_run", true]]));
    if (isKindChosen || !current || files.length > 1) {
      return await dryRun(isKindChosen ? undefined : (form.kind.value = "network"));
    }
    const [asNetwork, asDemand] = await fresh(Promise.allSettled([dryRun("network"), dryRun("demand")]));
    form.kind.value = asNetwork.reason && asDemand.value ? "demand" : "network";
    return asNetwork.value ?? asDemand.value ?? Promise.reject(asNetwork.reason);
  }

  function addOption(name, value) {
    form.options.value = `${form.options.value}\n${name}=${value}`.trim();
    form.querySelector("details").open = true;
    refresh();
  }

  async function refresh() {
    const [fresh, shown] = [newTurn(), form.querySelector(".preview")];
    const remove = (file) =>
      button("×", () => ((files = files.filter((other) => other !== file)), refresh()), {
        ariaLabel: `Remove ${file.name}`,
      });
    form.querySelector(".files").replaceChildren(...files.map((file) => element("li", {}, file.name, remove(file))));
    [confirm.disabled, problem.textContent] = [true, ""];
    if (!files.length || !form.checkValidity()) {
      return shown.replaceChildren(quiet("Nothing is loaded until you have seen what would change."));
    }
    shown.replaceChildren(quiet("Reading…"));
    try {
      const changes = await rehearse(fresh);
      shown.replaceChildren(...preview(changes), remedies(changes.messages, REMEDIES, addOption));
      confirm.disabled = false;
    } catch (error) {
      if (isStale(error)) return;
      shown.replaceChildren(remedies([error], REMEDIES, addOption));
      problem.textContent = error.message;
    }
  }

  addFiles = (added) => {
    files = [...files.filter(({ name }) => !added.some((file) => file.name === name)), ...added];
    form.elements.name.value ||= files[0]?.name.replace(/\..*/, "") ?? "";
    refresh();
  };
  form.querySelector(".of-demand").textContent = `the demand of ${current}`;
  form.querySelector(".of-demand").parentElement.hidden = !current;
  form.add.onclick = () => form.files.click();
  form.files.onchange = ({ target }) => (addFiles([...target.files]), (target.value = ""));
  form.elements.name.oninput = form.options.oninput = () => {
    newTurn();
    confirm.disabled = true;
    clearTimeout(typing);
    typing = setTimeout(refresh, 400);
  };
  for (const radio of form.kind) radio.onchange = () => ((isKindChosen = true), refresh());
  refresh();
  return form;
}

export function offerUploads() {
  for (const opener of document.querySelectorAll(".opens-upload")) opener.onclick = () => openUpload().files.click();
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (!find("dialog .files")) openUpload();
    addFiles([...event.dataTransfer.files]);
  });
}

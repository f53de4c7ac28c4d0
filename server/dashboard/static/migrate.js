// Migrates a service, or all of them, by exactly the moves that the operator has seen.

import { apiPath, ask } from "./api.js";
import { openDialog } from "./dialog.js";
import { element, list, quiet } from "./drawing/dom.js";
import { table } from "./drawing/table.js";

export function offerMigration(network, service) {
  const moves = element("div", { ariaLive: "polite" });
  const remark = quiet("This records the moves, and announces them to other systems. It does not move software.");
  let seen;

  async function migrate() {
    const path = apiPath(network, ...(service ? ["services", service] : []), "migrate");
    await ask(path, { plan: seen.plan }, { method: "POST" });
    return {};
  }

  async function preview() {
    confirm.disabled = true;
    moves.replaceChildren(quiet("Planning the moves…"));
    try {
      seen = await ask("dashboard/migration", { network, ...(service && { service }) });
      moves.replaceChildren(element("p", {}, seen.summary), table(seen), list(seen.remarks, "warnings"));
      confirm.disabled = !seen.rows.length;
    } catch (error) {
      moves.replaceChildren();
      problem.textContent = error.message;
    }
  }

  const title = `Migrate ${service ?? "all services"}`;
  const { confirm, problem } = openDialog(title, [moves, remark], "Migrate", migrate, preview);
  preview();
}

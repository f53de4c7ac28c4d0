// Migrates a service, after a dry run whose moves the operator has seen.

import { apiPath, ask } from "./api.js";
import { openDialog } from "./dialog.js";
import { element, quiet } from "./drawing/dom.js";
import { distance, percent } from "./drawing/numbers.js";
import { table } from "./drawing/table.js";

const REASONS = {
  cdsma: "a step to a closer host",
  proof: "part of the best plan",
  rescue: "a rescue",
  add: "one more site",
  retire: "one site fewer",
};

function movesOf({ service, moves, served_demand }, label) {
  const value = (move) => {
    const figure = move.value_after ?? move.cost_after / served_demand;
    return service.goal.objective === "coverage"
      ? percent(figure)
      : distance(figure, service.goal.measure ?? service.metric);
  };
  const end = (id) => (id === null ? "-" : label(id));
  const rows = moves.map((move) => [end(move.source), end(move.target), value(move), REASONS[move.reason]]);
  return table({ header: ["From", "To", ">Afterwards", "Why"], rows, empty: "It needs no move." });
}

export async function offerMigration(network, name, label) {
  const migrate = (options) => ask(apiPath(network, "services", name, "migrate"), options, { method: "POST" });
  const moves = element("div", { ariaLive: "polite" }, quiet("Planning the moves…"));
  let seen;
  const rehearse = async () => {
    seen = await migrate({ dry_run: true });
    moves.replaceChildren(movesOf(seen, label));
  };
  const remark = quiet("This records the moves, and announces them to other systems. It does not move software.");

  const { confirm, problem } = openDialog(`Migrate ${name}`, [moves, remark], "Migrate", async () => {
    try {
      await migrate({ plan: seen.plan });
    } catch (error) {
      if (error.code !== "plan_changed") throw error;
      await rehearse();
      throw new Error("The network or the service has changed, and nothing was moved. Look at the moves again.");
    }
    return {};
  });
  confirm.disabled = true;
  try {
    await rehearse();
    confirm.disabled = !seen.moves.length;
  } catch (error) {
    moves.replaceChildren();
    problem.textContent = error.message;
  }
}

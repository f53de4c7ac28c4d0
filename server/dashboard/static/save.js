// Saves the question as a new service, or as the goal of the one that it started from.

import { address, WHAT_IF } from "./address.js";
import { GOAL } from "./goal.js";
import { apiPath, ask } from "./api.js";
import { openDialog } from "./dialog.js";
import { element, find, quiet } from "./drawing/dom.js";

const LISTS = ["among", "pin", "exclude"];

function goal() {
  const asked = address();
  const given = GOAL.filter((name) => asked.has(name) && !(name === "sites" && asked.get(name) === "1"));
  return Object.fromEntries(given.map((name) => [name, LISTS.includes(name) ? asked.getAll(name) : asked.get(name)]));
}

export function offerSaving(report, service, picture) {
  const [network, metric] = [address().get("network"), find("#question").metric.value];
  const planned = report.sites.map(({ id }) => id);
  const named = (ids) => ids.map((id) => picture.label(id)).join(", ");
  const ways = {
    ...(service && { update: `Make this the goal of ${service.name}, which stays where it is until you migrate it` }),
    ...(report.today.length && { today: `A new service, which runs today at ${named(report.today)}` }),
    planned: `A new service, at the planned sites: ${named(planned)}`,
  };
  const choices = Object.entries(ways).map(([value, text], number) =>
    element(
      "label",
      { className: "tick" },
      element("input", { type: "radio", name: "way", value, checked: !number }),
      text,
    )
  );
  const name = element("input", { required: true, placeholder: "such as resolver", autofocus: true });
  const naming = element("label", {}, "Its name ", name);
  const remarks = [
    quiet(`Its goal: ${report.goal}`),
    WHAT_IF.some((name) => address().has(name)) &&
    quiet("The failures are a what-if, and are not saved. Without them, other sites may be better."),
  ];

  const { form } = openDialog("Save as a service", [...choices, naming, ...remarks], "Save", async ({ way }) => {
    if (way.value === "update") {
      const body = { ...goal(), sites: planned.length, metric };
      body.clear = GOAL.filter((name) => !(name in body));
      await ask(apiPath(network, "services", service.name), {}, { method: "PATCH", body });
      return { view: "services" };
    }
    const at = way.value === "today" ? report.today : planned;
    const body = { ...goal(), ...(at.length > 1 && { sites: planned.length }), metric, name: name.value.trim(), at };
    await ask(apiPath(network, "services"), {}, { method: "POST", body });
    return { view: "services", service: body.name, today: null };
  });
  form.onchange = () => (naming.hidden = name.disabled = form.way.value === "update");
  form.onchange();
}

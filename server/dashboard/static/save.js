// Saves the answer that is shown as a new service, or as the goal of the one whose sites are today's.

import { address, WHAT_IF } from "./address.js";
import { apiPath, ask } from "./api.js";
import { openDialog } from "./dialog.js";
import { element, quiet } from "./drawing/dom.js";
import { GOAL } from "./goal.js";

const OLD = "Something has changed since this plan was made, and nothing was saved. Cancel, and look at the new one.";

export function offerSaving(report, network, service, picture, isCurrent) {
  const planned = report.sites.map(({ id }) => id);
  const named = (ids) => ids.map((id) => picture.label(id)).join(", ");
  const ways = {
    ...(service && { update: `Make this the goal of ${service}, which stays where it is until you migrate it` }),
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
    report.demand_of && quiet(`A new service gets a copy of the demand of ${report.demand_of}.`),
    WHAT_IF.some((name) => address().has(name)) &&
    quiet("The what-ifs are not saved. Without them its value differs, and other sites may be better."),
  ];

  const { form } = openDialog("Save as a service", [...choices, naming, ...remarks], "Save", async ({ way }) => {
    if (!await isCurrent()) throw new Error(OLD);
    const body = { ...report.saved };
    if (way.value === "update") {
      body.clear = GOAL.filter((name) => !(name in body));
      await ask(apiPath(network, "services", service), {}, { method: "PATCH", body });
      return { view: "services", open: service };
    }
    Object.assign(body, { name: name.value.trim(), at: way.value === "today" ? report.today : planned });
    if (body.at.length === 1 && body.sites === 1) delete body.sites;
    await ask(apiPath(network, "services"), {}, { method: "POST", body: { ...body, demand_of: report.demand_of } });
    return { view: "services", service: body.name, open: body.name, today: null, sites: planned.length };
  });
  form.onchange = () => (naming.hidden = name.disabled = form.way.value === "update");
  form.onchange();
}

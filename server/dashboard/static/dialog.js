// A dialog that confirms a write. It stays open, with the API's own message, if that is refused.

import { button, element, find } from "./drawing/dom.js";

// `act` writes, and returns what to change in the address bar. If it returns nothing, the dialog stays.
export function openDialog(title, content, verb, act) {
  find("dialog")?.remove();
  const problem = element("p", { className: "bad", role: "alert" });
  const confirm = element("button", { className: "primary" }, verb);
  const buttons = element("p", { className: "actions" }, button("Cancel", () => dialog.close()), confirm);
  const form = element("form", {}, element("h2", {}, title), ...content, problem, buttons);
  const dialog = element("dialog", { ariaLabel: title, onclose: () => dialog.remove() }, form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    [confirm.disabled, problem.textContent] = [true, ""];
    try {
      const detail = await act(form);
      if (!detail) return;
      dialog.close();
      dispatchEvent(new CustomEvent("written", { detail }));
    } catch (error) {
      problem.textContent = error.message;
    } finally {
      confirm.disabled = false;
    }
  };
  document.body.append(dialog);
  dialog.showModal();
  return { form, confirm, problem };
}

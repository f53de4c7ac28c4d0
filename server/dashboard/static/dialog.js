// A dialog that confirms a write. It stays open, with the API's own message, if that is refused.

import { button, element, find } from "./drawing/dom.js";

const OVERTAKEN = ["plan_changed", "revision_changed"];

// `act` writes, and returns what to change in the address bar. If what it was to confirm no longer holds,
// `previewAgain` shows what does, and says itself whether that can be confirmed.
export function openDialog(title, content, verb, act, previewAgain) {
  find("dialog")?.remove();
  const problem = element("p", { className: "bad", role: "alert" });
  const [confirm, cancel] = [element("button", { className: "primary" }, verb), button("Cancel", () => dialog.close())];
  const buttons = element("p", { className: "actions" }, cancel, confirm);
  const form = element("form", {}, element("h2", {}, title), ...content, problem, buttons);
  const dialog = element("dialog", { ariaLabel: title, onclose: () => dialog.remove() }, form);

  // A write cannot be called back once it is sent, so nothing offers to.
  function setWriting(isWriting) {
    cancel.hidden = confirm.disabled = form.inert = isWriting;
    dialog.setAttribute("closedby", isWriting ? "none" : "closerequest");
    dialog.oncancel = (event) => isWriting && event.preventDefault();
    dialog.ariaBusy = isWriting;
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    if (confirm.disabled) return;
    problem.textContent = "";
    setWriting(true);
    try {
      const detail = await act(form);
      dialog.close();
      dispatchEvent(new CustomEvent("written", { detail }));
    } catch (error) {
      setWriting(false);
      cancel.focus();
      if (!OVERTAKEN.includes(error.code)) return void (problem.textContent = error.message);
      await previewAgain();
      problem.textContent ||= "Something has changed meanwhile, and nothing was written. Look at this again.";
    }
  };
  document.body.append(dialog);
  dialog.showModal();
  return { form, confirm, problem };
}

// What it was about is no longer in view.
addEventListener("hashchange", () => find("dialog:not([aria-busy=true])")?.close());

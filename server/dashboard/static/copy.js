// A command or a statement, with a button that copies it.

import { button, element } from "./drawing/dom.js";

export function copyable(text) {
  const shown = element("pre", {}, text);
  const copy = button("Copy", async () => {
    getSelection().selectAllChildren(shown);
    // Browsers offer the clipboard on loopback and HTTPS only.
    const isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    copy.textContent = isCopied ? "Copied" : "Press Ctrl-C";
    setTimeout(() => (copy.textContent = "Copy"), 1500);
  });
  return element("div", { className: "copyable" }, copy, shown);
}

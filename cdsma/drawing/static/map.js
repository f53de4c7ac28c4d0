// <network-map>: a network with its answer, to pan, zoom and search. It sends a "router" or a "link" event on a click.

import { Camera, followGestures } from "./camera.js";
import { button, element, quiet, svg } from "./dom.js";
import { paintGround, shapesOf } from "./ground.js";
import { paintLabels } from "./labels.js";
import { paintNetwork } from "./paint.js";
import { Picture } from "./picture.js";
import { searchBox } from "./search.js";
import { FULLNESS, SIGNS } from "./shapes.js";

const HELP = "The network. Arrow keys pan, plus and minus zoom, and 0 shows it all.";
// A router that is searched for is shown with this many pixels between neighbours.
const CLOSE_UP = 22;

function key(picture) {
  const sign = ({ name, d, colour, dash = [] }) => {
    const path = svg("path", {
      d,
      fill: "none",
      stroke: `var(${colour})`,
      "stroke-width": 2,
      "stroke-dasharray": dash,
    });
    return element("span", {}, svg("svg", { viewBox: "-12 -12 24 24", class: "swatch" }, path), name);
  };
  const shown = Object.keys(SIGNS).filter((kind) =>
    picture.signs[kind].length || (kind === "without" && picture.failedLinks.length)
  );
  const full = FULLNESS.filter(({ from }) => picture.loads.some(({ utilisation }) => utilisation > from));
  return [
    element("p", { className: "keys" }, ...shown.map((kind) => sign(SIGNS[kind])), ...full.map(sign)),
    quiet(`A router has the colour and shape of its site. Size and width are demand. ${picture.scene.remark}`),
  ];
}

export class NetworkMap extends HTMLElement {
  picture = null;
  labels = [];
  #ground = element("canvas");
  #canvas = element("canvas", { tabIndex: 0, role: "img", ariaLabel: HELP });
  #tip = element("div", { className: "tip", hidden: true });
  #key = element("footer");
  #camera = new Camera(() => this.#repaintSoon());
  #controls = [];
  #shapes = null;
  #selected;
  #isDue = false;

  connectedCallback() {
    if (this.#controls.length) return;
    const camera = this.#camera;
    const zoom = element(
      "div",
      { className: "zoom" },
      button("+", () => camera.zoom(1.6), { ariaLabel: "Zoom in" }),
      button("−", () => camera.zoom(1 / 1.6), { ariaLabel: "Zoom out" }),
      button("Fit", () => this.picture && camera.fit(), { ariaLabel: "Fit the whole network" }),
    );
    this.#controls = [searchBox(() => this.picture, (router) => this.#visit(router)), zoom];
    const view = element("div", { className: "view" }, this.#ground, this.#canvas, ...this.#controls, this.#tip);
    this.append(view, this.#key);
    followGestures(this.#canvas, camera, { onTap: (at) => this.#tap(at), onHover: (at) => this.#hover(at) });
    new ResizeObserver(() => this.#resize()).observe(view);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#repaintSoon());
  }

  // The view stays where it is for as long as the `subject` is the same.
  setScene(scene, subject) {
    if (scene === this.picture?.scene) return;
    const isNew = subject !== this.subject;
    [this.subject, this.picture, this.#shapes] = [subject, new Picture(scene), shapesOf(scene.outlines)];
    this.#selected = undefined;
    this.#camera.frame(scene.places);
    this.#camera.isFitted ||= isNew;
    this.#resize();
    this.picture.project(this.#camera);
  }

  setAnswer(report, marks, worst) {
    this.picture.answer(report, marks, worst);
    this.#key.replaceChildren(...key(this.picture));
    this.#tip.hidden = true;
    if (!this.#isDue) this.#paintNetwork();
  }

  select(id) {
    this.#selected = this.picture?.numbers.get(id);
    if (this.picture && !this.#isDue) this.#paintNetwork();
  }

  // In the coordinates of the browser's window.
  whereIs(id) {
    const [{ left, top }, [x, y]] = [
      this.#canvas.getBoundingClientRect(),
      this.picture.points[this.picture.numbers.get(id)],
    ];
    return [left + x, top + y];
  }

  #visit(router) {
    const { places, spacing, ids } = this.picture.scene;
    this.#camera.centre(places[router], CLOSE_UP / spacing);
    this.select(ids[router]);
    this.dispatchEvent(new CustomEvent("router", { detail: ids[router] }));
  }

  #tap(at) {
    if (!this.picture) return;
    const [{ router, link }, { ids }] = [this.picture.at(at), this.picture.scene];
    if (link) this.dispatchEvent(new CustomEvent("link", { detail: link.map((end) => ids[end]) }));
    else this.dispatchEvent(new CustomEvent("router", { detail: ids[router] }));
  }

  #hover(at) {
    const picture = this.picture;
    const { router, link } = (at && picture?.at(at)) ?? {};
    this.#tip.hidden = router === undefined && !link;
    this.#canvas.classList.toggle("points", !this.#tip.hidden);
    if (this.#tip.hidden) return;
    const title = (link ?? [router]).map((end) => picture.labels[end]).join(" – ");
    const facts = link ? picture.aboutLink(link) : picture.aboutRouter(router);
    this.#tip.replaceChildren(element("strong", {}, title), ...facts.filter(Boolean).map(quiet));
    const [x, y] = at;
    this.#tip.style.left = `${Math.max(Math.min(x + 14, this.#camera.width - this.#tip.offsetWidth), 0)}px`;
    this.#tip.style.top = `${y > this.#camera.height / 2 ? y - 14 - this.#tip.offsetHeight : y + 14}px`;
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    if (!width || !this.picture) return;
    Object.assign(this.#camera, { width, height });
    this.#camera.isFitted ? this.#camera.fit() : this.#repaintSoon();
  }

  #repaintSoon() {
    if (this.#isDue || !this.picture) return;
    this.#isDue = this.#tip.hidden = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.picture.project(this.#camera);
      paintGround(this.#cleared(this.#ground), this.#camera, this.#shapes, this.#colours());
      this.#paintNetwork();
    });
  }

  #paintNetwork() {
    const [context, colour] = [this.#cleared(this.#canvas), this.#colours()];
    const covered = this.#controls.map((control) => ({
      left: control.offsetLeft,
      top: control.offsetTop,
      width: control.offsetWidth,
      height: control.offsetHeight,
    }));
    paintNetwork(context, this.picture, this.#selected, colour);
    this.labels = paintLabels(context, this.picture, this.#camera, this.#selected, covered, colour);
  }

  #cleared(canvas) {
    [canvas.width, canvas.height] = [this.#camera.width, this.#camera.height].map((size) => size * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }

  #colours() {
    const style = getComputedStyle(this);
    return (name) => style.getPropertyValue(name);
  }
}

customElements.define("network-map", NetworkMap);

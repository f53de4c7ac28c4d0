// Which part of the plane is in view, and the gestures that change it.

const PADDING = 48;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  width = 1;
  height = 1;
  isFitted = true;

  constructor(onChange) {
    this.onChange = onChange;
  }

  frame(places) {
    const extent = (axis) =>
      places.reduce(([least, most], place) => [Math.min(least, place[axis]), Math.max(most, place[axis])], [
        1e18,
        -1e18,
      ]);
    this.bounds = places.length ? [extent(0), extent(1)] : [[0, 0], [0, 0]];
  }

  get fittedScale() {
    const [[west, east], [south, north]] = this.bounds;
    const [across, down] = [this.width - 2 * PADDING, this.height - 2 * PADDING].map((room) => Math.max(room, 1));
    const scale = Math.min(across / (east - west), down / (north - south));
    return Number.isFinite(scale) ? scale : 100;
  }

  fit() {
    const [x, y] = this.bounds.map(([least, most]) => (least + most) / 2);
    this.#move({ x, y, scale: this.fittedScale, isFitted: true });
  }

  toScreen([x, y]) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  pan(across, down) {
    this.#move({ x: this.x - across / this.scale, y: this.y + down / this.scale });
  }

  // The point under the pointer stays there.
  zoom(factor, [left, top] = [this.width / 2, this.height / 2]) {
    const scale = Math.min(Math.max(this.scale * factor, this.fittedScale / 4), this.fittedScale * 2000);
    const shift = 1 / this.scale - 1 / scale;
    this.#move({ x: this.x + (left - this.width / 2) * shift, y: this.y - (top - this.height / 2) * shift, scale });
  }

  centre([x, y], leastScale) {
    this.#move({ x, y, scale: Math.max(this.scale, leastScale) });
  }

  #move(view) {
    Object.assign(this, { isFitted: false }, view);
    this.onChange();
  }
}

export function followGestures(surface, camera, { onTap, onHover }) {
  const pointers = new Map();
  const at = (event) => [event.offsetX, event.offsetY];
  const between = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
  let travelled = 0;

  surface.onpointerdown = (event) => {
    if (event.button) return;
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, at(event));
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    const [before, now] = [pointers.get(event.pointerId), at(event)];
    if (!before) return onHover(now);
    pointers.set(event.pointerId, now);
    travelled += between(before, now);
    const other = [...pointers.values()].find((point) => point !== now);
    if (other) camera.zoom(between(now, other) / (between(before, other) || 1), other);
    else if (travelled > 4) camera.pan(now[0] - before[0], now[1] - before[1]);
  };
  surface.onpointerup = (event) => pointers.delete(event.pointerId) && travelled <= 4 && onTap(at(event));
  surface.onpointercancel = (event) => pointers.delete(event.pointerId);
  surface.onpointerleave = () => onHover(null);
  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    camera.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), at(event));
  }, { passive: false });
  surface.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) camera.pan(...ARROWS[event.key].map((way) => 60 * way));
    else if (["+", "=", "-"].includes(event.key)) camera.zoom(event.key === "-" ? 1 / 1.5 : 1.5);
    else if (event.key === "0") camera.fit();
    else return;
    event.preventDefault();
  };
}

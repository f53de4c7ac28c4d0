// Names routers, the most important first, wherever there is room. No label touches another.

import { siteRadius } from "./paint.js";

const PIXELS_A_LABEL = 7000;
const LONGEST = 26;
const GAPS = [1, 18, 36, 56];
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

const overlap = (one, other) =>
  one.left < other.left + other.width && other.left < one.left + one.width &&
  one.top < other.top + other.height && other.top < one.top + one.height;
const around = ([x, y], radius) => ({ left: x - radius, top: y - radius, width: 2 * radius, height: 2 * radius });

// On a map, a router's place tells it from its namesakes, and its domain tells nothing.
function short(label, id) {
  const name = label.replace(` (${id})`, "").replace(/^([\w-]+\.[\w-]+)(\.[\w-]+)+\.[a-z]+$/i, "$1");
  return name.length > LONGEST ? `${name.slice(0, LONGEST - 1)}…` : name;
}

function beside([x, y], [across, down], gap, width, height) {
  const reach = across && down ? 0.75 * gap : gap;
  return {
    left: x + across * (reach + width / 2) - width / 2,
    top: y + down * (reach + height / 2) - height / 2,
    width,
    height,
  };
}

// A site's label is a plate. One that had to stand off is tied to its router by a line.
function paintLabel(context, { text, isSite, tiedTo, ...box }, colour) {
  const [x, y] = [box.left + box.width / 2, box.top + box.height / 2];
  Object.assign(context, { strokeStyle: colour("--quiet"), fillStyle: colour("--paper"), lineWidth: 1 });
  context.beginPath();
  if (tiedTo) {
    const [[fromX, fromY], gap] = tiedTo;
    const toX = Math.min(Math.max(fromX, box.left), box.left + box.width);
    const toY = Math.min(Math.max(fromY, box.top), box.top + box.height);
    const share = gap / Math.hypot(toX - fromX, toY - fromY);
    context.moveTo(fromX + share * (toX - fromX), fromY + share * (toY - fromY));
    context.lineTo(toX, toY);
  }
  if (isSite) context.roundRect(box.left, box.top, box.width, box.height, 5);
  context.fill();
  context.stroke();
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 });
  Object.assign(context, { strokeStyle: colour("--land"), fillStyle: colour(isSite ? "--ink" : "--label") });
  if (!isSite) context.strokeText(text, x, y);
  context.fillText(text, x, y + 0.5);
}

// Returns the labels that it painted, with their boxes. They keep clear of the boxes in `covered`.
export function paintLabels(context, picture, camera, selected, covered, colour) {
  const { points, radius, sizes, isInView } = picture;
  const shares = new Map(picture.sites.map(({ router, share }) => [router, share]));
  const marked = Object.values(picture.signs).flat().slice(0, 100);
  const needed = new Set([...shares.keys(), selected, ...marked].filter((router) => isInView[router]));
  const inView = picture.byImportance.filter((router) => isInView[router]);
  const room = camera.width * camera.height / PIXELS_A_LABEL;
  const isCrowded = inView.length > 5 * room;
  const reach = (router) => (needed.has(router) ? siteRadius(picture) + 5 : radius * sizes[router] + 1);
  const taken = [...covered, ...[...needed].map((router) => around(points[router], reach(router)))];
  const markers = isCrowded ? [] : inView.map((router) => around(points[router], radius * sizes[router]));
  const isFree = (box, obstacles) =>
    box.left > 0 && box.top > 0 && box.left + box.width < camera.width && box.top + box.height < camera.height &&
    !obstacles.some((other) => overlap(box, other));

  const painted = [];
  const others = inView.slice(0, isCrowded ? room / 5 : inView.length > 1.5 * room ? room / 1.5 : undefined);
  for (const router of new Set([...needed, ...others])) {
    const isSite = shares.has(router);
    const name = short(picture.labels[router], picture.scene.ids[router]);
    const text = isSite && shares.size > 1 ? `${name} · ${shares.get(router)}` : name;
    context.font = `${isSite ? "700 12px" : "11px"} system-ui, sans-serif`;
    const size = [context.measureText(text).width + (isSite ? 12 : 4), isSite ? 19 : 14];
    const boxes = (needed.has(router) ? GAPS : [1]).flatMap((gap) =>
      SIDES.map((side) => ({ ...beside(points[router], side, reach(router) + gap, ...size), gap }))
    );
    const free = boxes.filter((box) => isFree(box, taken));
    const box = free.find((box) => isFree(box, markers)) ?? (needed.has(router) && free[0]);
    if (!box) continue;
    taken.push(box);
    painted.push({ text, ...box });
    paintLabel(context, { text, isSite, tiedTo: box.gap > 1 && [points[router], reach(router) - 2], ...box }, colour);
  }
  return painted;
}

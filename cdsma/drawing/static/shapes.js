// Each site has a colour and a shape, so that colour is never the only signal.

import { svg } from "./dom.js";

const COLOURS = 8;
const corners = (number, radius, turn = 0, inner = radius) =>
  Array.from({ length: number }, (_, corner) => {
    const [angle, reach] = [2 * Math.PI * (corner + turn) / number, corner % 2 ? inner : radius];
    return [reach * Math.sin(angle), -reach * Math.cos(angle)];
  });
// The first is a circle. The others have about its area.
const SHAPES = [
  null,
  corners(4, 1.25, 0.5),
  corners(3, 1.45),
  corners(4, 1.3),
  corners(3, 1.45, 0.5),
  corners(10, 1.5, 0, 0.7),
  corners(5, 1.15),
];

export const colourName = (slot) => `--site-${slot % COLOURS}`;

export function trace(context, slot, x, y, radius) {
  const shape = SHAPES[slot % SHAPES.length];
  if (!shape) {
    context.moveTo(x + radius, y);
    context.arc(x, y, radius, 0, 2 * Math.PI);
    return;
  }
  context.moveTo(x + radius * shape.at(-1)[0], y + radius * shape.at(-1)[1]);
  for (const [across, down] of shape) context.lineTo(x + radius * across, y + radius * down);
}

export function swatch(slot) {
  const [shape, style] = [SHAPES[slot % SHAPES.length], `fill: var(${colourName(slot)})`];
  const drawn = shape ? svg("polygon", { points: shape.join(" "), style }) : svg("circle", { r: 1, style });
  return svg("svg", { viewBox: "-1.5 -1.5 3 3", class: "swatch", "aria-hidden": true }, drawn);
}

// Links that are used beyond a share of their capacity.
export const FULLNESS = [
  { name: "Over 80% full", from: 0.8, colour: "--orange", d: "M-11,-2H11M-11,0H11M-11,2H11" },
  { name: "Over capacity", from: 1 + 1e-9, colour: "--red", d: "M-11,-2H11M-11,0H11M-11,2H11" },
];

// Signs that are drawn over a router, within a radius of 10. The key shows them too.
export const SIGNS = {
  today: { name: "Runs here today", colour: "--ink", d: "M-10,-10H10V10H-10Z", dash: [3, 2.5] },
  pin: { name: "Pinned", colour: "--ink", d: "M0,8V-1M0,-1a4,4 0 1 1 0.01,0" },
  exclude: { name: "Excluded", colour: "--ink", d: "M-8,0a8,8 0 1 0 16,0a8,8 0 1 0 -16,0M-5.6,5.6L5.6,-5.6" },
  without: { name: "Failed", colour: "--red", d: "M-7,-7L7,7M-7,7L7,-7" },
  lost: { name: "Site lost", colour: "--red", d: "M-8,0a8,8 0 1 0 16,0a8,8 0 1 0 -16,0M-5.6,5.6L5.6,-5.6" },
  drained: { name: "Drained", colour: "--red", d: "M-8,-3H8M-8,3H8" },
};

// Paints a picture's links, routers and signs.

import { colourName, FULLNESS, SIGNS, trace } from "./shapes.js";

export const siteRadius = (picture) => Math.max(1.6 * picture.radius, 7.5);

function strokeLinks(context, picture, links, style) {
  context.save();
  Object.assign(context, style);
  context.setLineDash(style.dash ?? []);
  // One path of thousands of crossing lines is far slower to paint than many short ones.
  for (let begin = 0; begin < links.length; begin += 40) {
    context.beginPath();
    for (const [one, other] of links.slice(begin, begin + 40)) {
      context.moveTo(...picture.points[one]);
      context.lineTo(...picture.points[other]);
    }
    context.stroke();
  }
  context.restore();
}

function paintLinks(context, picture, colour) {
  const isDense = picture.points.length > 2000;
  const { links, down } = picture.scene;
  strokeLinks(context, picture, links, { strokeStyle: colour("--link"), lineWidth: isDense ? 0.35 : 1 });
  for (const { slot, routes } of picture.sites) {
    const width = ({ share }) => Math.round(10 * Math.sqrt(share)) / 2 + (isDense ? 0.4 : 1.2);
    for (const [lineWidth, alike] of Map.groupBy(routes, width)) {
      const style = { strokeStyle: colour(colourName(slot)), lineWidth, globalAlpha: isDense ? 0.35 : 0.65 };
      strokeLinks(context, picture, alike.map(({ ends }) => ends), style);
    }
  }
  for (const { from, colour: name } of FULLNESS) {
    const full = picture.loads.filter(({ utilisation }) => utilisation > from).map(({ ends }) => ends);
    strokeLinks(context, picture, full, { strokeStyle: colour(name), lineWidth: 5 });
  }
  strokeLinks(context, picture, picture.triedLinks, { strokeStyle: colour("--ink"), lineWidth: 2, dash: [2, 3] });
  const broken = [...down, ...picture.failedLinks];
  strokeLinks(context, picture, broken, { strokeStyle: colour("--land"), lineWidth: 3 });
  strokeLinks(context, picture, broken, { strokeStyle: colour("--red"), lineWidth: 2, dash: [4, 4] });
}

function paintMarker(context, slot, point, radius, isOutlined) {
  context.beginPath();
  trace(context, slot, ...point, radius);
  context.fill();
  if (isOutlined) context.stroke();
}

function paintRouters(context, picture, colour) {
  const paint = (routers, slot, fill, outline, isOutlined) => {
    Object.assign(context, { fillStyle: colour(fill), strokeStyle: colour(outline), lineWidth: 1 });
    for (const router of routers.filter((router) => picture.isInView[router])) {
      paintMarker(context, slot, picture.points[router], picture.radius * picture.sizes[router], isOutlined);
    }
  };
  paint(picture.byImportance.filter((router) => !picture.served.has(router)), 0, "--land", "--quiet", true);
  for (const { routers, slot } of picture.sites) paint(routers, slot, colourName(slot), "--land", picture.radius > 2.5);
  for (const { router, slot } of picture.sites) {
    const [point, radius] = [picture.points[router], siteRadius(picture)];
    Object.assign(context, { fillStyle: colour("--paper"), strokeStyle: colour("--ink"), lineWidth: 2 });
    paintMarker(context, 0, point, radius + 3, true);
    context.fillStyle = colour(colourName(slot));
    paintMarker(context, slot, point, 0.8 * radius, false);
  }
}

function paintSign(context, [x, y], scale, { d, dash = [], colour: name }, colour) {
  context.save();
  context.translate(x, y);
  context.scale(scale, scale);
  const path = new Path2D(d);
  context.setLineDash(dash);
  for (const [stroke, width] of [["--paper", 4], [name, 1.8]]) {
    Object.assign(context, { strokeStyle: colour(stroke), lineWidth: width / scale });
    context.stroke(path);
  }
  context.restore();
}

function paintSigns(context, picture, colour) {
  const sites = new Set(picture.sites.map(({ router }) => router));
  for (const [kind, routers] of Object.entries(picture.signs)) {
    for (const router of routers) {
      const [[x, y], around] = [picture.points[router], sites.has(router) ? siteRadius(picture) + 6 : 10];
      if (kind === "pin") paintSign(context, [x, y - around - 4], 1, SIGNS.pin, colour);
      else paintSign(context, [x, y], around / 10, SIGNS[kind], colour);
    }
  }
  for (const ends of picture.failedLinks) {
    const [[x1, y1], [x2, y2]] = ends.map((router) => picture.points[router]);
    paintSign(context, [(x1 + x2) / 2, (y1 + y2) / 2], 0.7, SIGNS.without, colour);
  }
}

export function paintNetwork(context, picture, selected, colour) {
  paintLinks(context, picture, colour);
  paintRouters(context, picture, colour);
  paintSigns(context, picture, colour);
  if (selected === undefined) return;
  for (const [stroke, lineWidth] of [["--paper", 6], ["--ink", 2]]) {
    Object.assign(context, { fillStyle: "transparent", strokeStyle: colour(stroke), lineWidth });
    paintMarker(context, 0, picture.points[selected], siteRadius(picture) + 7, true);
  }
}

// A scene with an answer and the question's marks on it, by router number. It knows where each thing is on the screen.

import { amount, count, distance, percent } from "./numbers.js";

export const linkKey = (one, other) => (one < other ? `${one} ${other}` : `${other} ${one}`);
export const inGroups = (words, size) =>
  words.flatMap((_, at) => ((at + 1) % size ? [] : [words.slice(at + 1 - size, at + 1)]));
export const inPairs = (ends) => inGroups(ends, 2);

// A site keeps its colour for as long as it stays in the answer.
function slotsFor(sites, before) {
  const slots = new Map(sites.filter(({ id }) => before.has(id)).map(({ id }) => [id, before.get(id)]));
  for (const { id } of sites.filter(({ id }) => !slots.has(id))) {
    const taken = new Set(slots.values());
    slots.set(id, sites.findIndex((_, slot) => !taken.has(slot)));
  }
  return slots;
}

export class Picture {
  constructor(scene) {
    this.scene = scene;
    this.numbers = new Map(scene.ids.map((id, router) => [id, router]));
    this.labels = scene.ids.map((id) => (Object.hasOwn(scene.labels, id) ? scene.labels[id] : id));
    this.neighbours = scene.ids.map(() => []);
    for (const [one, other] of scene.links) this.neighbours[one].push(other), this.neighbours[other].push(one);
    const weight = (router) => [scene.demand[router], this.neighbours[router].length];
    this.byImportance = [...this.numbers.values()].sort((one, other) =>
      weight(other)[0] - weight(one)[0] || weight(other)[1] - weight(one)[1]
    );
    const mean = scene.demand.reduce((sum, demand) => sum + demand, 0) / scene.demand.length || 1;
    this.sizes = scene.demand.map((demand) => Math.min(0.6 + 0.4 * Math.sqrt(demand / mean), 1.8));
    this.slots = new Map();
    this.answer(null, {});
  }

  label(id) {
    return this.labels[this.numbers.get(id)] ?? id;
  }

  // The scene and the report are fetched apart, so for a moment either may name a router that the other lacks.
  // `worst` is the traffic of the report's worst case, to show in place of that with all up.
  answer(report, marks, worst) {
    const known = (ids = []) => ids.map((id) => this.numbers.get(id)).filter((router) => router !== undefined);
    this.report = report;
    this.slots = report ? slotsFor(report.sites, this.slots) : this.slots;
    this.served = new Map();
    this.sites = ((worst ?? report)?.sites ?? []).filter(({ id }) => this.numbers.has(id)).map((site) => {
      site.routers.forEach((id, row) => this.served.set(this.numbers.get(id), [site, site.distances[row]]));
      const routes = site.routes.map(([one, other, share]) => ({ ends: known([one, other]), share }));
      return {
        router: this.numbers.get(site.id),
        slot: this.slots.get(site.id),
        share: site.share,
        routers: known(site.routers),
        routes: routes.filter(({ ends }) => ends.length === 2),
      };
    });
    const { pin, exclude, without = [], without_link = [], with_link = [] } = marks;
    const failed = { without: [], without_link: [], ...worst?.failed };
    const asLinks = (pairs) => pairs.map(known).filter((ends) => ends.length === 2);
    this.signs = { today: known(report?.today), pin: known(pin), exclude: known(exclude), lost: known(failed.lost) };
    Object.assign(this.signs, { without: known([...without, ...failed.without]), drained: this.scene.drained });
    this.failedLinks = asLinks(inPairs([...without_link, ...failed.without_link]));
    this.triedLinks = asLinks(inGroups(with_link, 3).map(([one, other]) => [one, other]));
    this.loads = ((worst ?? report)?.links ?? []).map(([one, other, forth, back, utilisation]) => (
      { ends: known([one, other]), forth, back, utilisation }
    )).filter(({ ends }) => ends.length === 2);
  }

  // Markers shrink as routers crowd, and grow as zooming parts them.
  project(camera) {
    const { places, asides, spacing } = this.scene;
    this.radius = Math.min(Math.max(0.33 * spacing * camera.scale, places.length > 2000 ? 0.9 : 2), 5.5);
    this.points = places.map((place, router) => {
      const [x, y] = camera.toScreen(place);
      return asides ? [x + 1.8 * this.radius * asides[router][0], y + 1.8 * this.radius * asides[router][1]] : [x, y];
    });
    const isIn = ([x, y]) => x > -10 && y > -10 && x < camera.width + 10 && y < camera.height + 10;
    this.isInView = this.points.map(isIn);
  }

  // A site wins over the small markers under it, and any router over a link.
  at([x, y]) {
    const away = (router) => Math.hypot(this.points[router][0] - x, this.points[router][1] - y);
    const nearest = (items, gap, reach) =>
      items.reduce((best, item) => (gap(item) < best[1] ? [item, gap(item)] : best), [undefined, reach])[0];
    const sites = this.sites.map(({ router }) => router);
    const router = nearest(sites, away, 9) ?? nearest(this.byImportance, away, this.radius + 8);
    if (router !== undefined) return { router };
    const fromLine = ([one, other]) => {
      const [[x1, y1], [x2, y2]] = [this.points[one], this.points[other]];
      const along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2);
      return along > 0 && along < 1 ? Math.hypot(x1 + along * (x2 - x1) - x, y1 + along * (y2 - y1) - y) : Infinity;
    };
    return { link: nearest([...this.scene.links, ...this.triedLinks], fromLine, 5) };
  }

  aboutRouter(router) {
    const { ids, demand, drained, ineligible } = this.scene;
    const [site, away] = this.served.get(router) ?? [];
    const facts = [this.labels[router] !== ids[router] && `Id ${ids[router]}`, `Demand ${amount(demand[router])}`];
    if (site?.id === ids[router]) {
      facts.push(`A site: ${site.share} of the load, ${count(site.routers.length, "router")}`);
    } else if (site) facts.push(`${distance(away, this.report.measure)} from ${site.label}`);
    else if (this.report) facts.push("Reaches no site");
    facts.push(drained.includes(router) && "Drained", ineligible.includes(router) && "Cannot host");
    return facts.filter(Boolean);
  }

  // Parallel links have a line each.
  aboutLink(link) {
    const lines = this.loads.filter(({ ends }) => linkKey(...ends) === linkKey(...link)).map((load) => {
      const [one, other] = load.ends.map((router) => this.labels[router]);
      const used = load.utilisation === null ? "" : `, ${percent(load.utilisation)} of its capacity`;
      return `Load ${amount(load.forth)} to ${other} and ${amount(load.back)} to ${one}${used}`;
    });
    return lines.length || !this.report ? lines : ["It carries no demand"];
  }
}

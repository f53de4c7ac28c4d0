// Keeps a part of the page up with the database.

import { isStale, turns } from "./api.js";

// `version` is that of the database which the part shows, as it was at the time `at`.
export class Follower {
  version = null;
  at = null;
  #isBusy = false;
  #newTurn = turns();

  // `draw` takes a turn's `fresh` and the version. `onEnd` takes its error, if it had one.
  constructor(draw, onEnd) {
    Object.assign(this, { draw, onEnd });
  }

  // For a new address. What is under way is dropped.
  async restart(version) {
    const [fresh, at] = [this.#newTurn(), new Date()];
    this.#isBusy = true;
    const error = await fresh(this.draw(fresh, version)).catch((error) => error);
    if (error && isStale(error)) return;
    this.#isBusy = false;
    if (!error) Object.assign(this, { version, at });
    this.onEnd(error);
  }

  // For a commit. What is under way goes on, since with steady commits nothing else would ever end.
  catchUp(version) {
    if (!this.#isBusy && version !== this.version) this.restart(version);
  }
}

import { readdirSync } from "node:fs";
import { Pacer } from "../../../src/base/pacer.ts";
import { findMessages } from "../../../src/search/find/find.ts";
import { parseQuery } from "../../../src/search/index/query.ts";
import type { Home } from "../../support/home.ts";

/** Longer than a tick of the file system's clock, after which the index trusts time stamps. */
export function settle() {
  return new Promise((resolve) => setTimeout(resolve, 40));
}

export function indexDirectory(home: Home) {
  return home.path(`.cache/tmh/${readdirSync(home.path(".cache/tmh"))[0]}`);
}

/** Searches a home's real files, in this process. */
export class Searcher {
  warnings: string[] = [];

  constructor(readonly home: Home) {}

  context(pacer = new Pacer()) {
    const store = this.home.store();
    store.onWarning = (message) => this.warnings.push(message);
    return { store, pacer, warn: store.onWarning };
  }

  /** Such as ["inbox/3", "archive/1"]. */
  async find(words: string, limit?: number, pacer?: Pacer) {
    const hits = await findMessages(this.context(pacer), parseQuery(words), limit);
    return hits.map(({ folder, number }) => `${folder}/${number}`);
  }
}

/** Reports every step, so that a test can act between any two. */
export class EagerPacer extends Pacer {
  override get due() {
    return true;
  }
}

import { explain } from "../../src/base/errors.ts";
import { Pacer } from "../../src/base/pacer.ts";
import { runCommand } from "../../src/commands/core/run.ts";
import { listingCommands } from "../../src/commands/listing/table.ts";
import type { Home } from "../support/home.ts";

/** Runs a listing command without starting Node again, for tests that run hundreds. */
export async function runListing(home: Home, [name, ...words]: string[], extra = {}) {
  const result = { out: "", err: "", status: 0 };
  const context = {
    store: home.store(),
    pacer: new Pacer(),
    out: { isTerminal: false, columns: 80, write: (text) => (result.out += text) },
    warn: (message) => (result.err += `${message}\n`),
    ...extra,
  };
  try {
    result.status = await runCommand(context, name, await listingCommands[name](), words);
  } catch (error) {
    if (explain(error) === undefined) throw error;
    result.err += `${explain(error)}\n`;
    result.status = 1;
  }
  return result;
}

// npm run bench -- [--folder MH-FOLDER] [--size 100000] [--runs 5] [--only NAME,...]
import { availableParallelism, cpus } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { scaling, shortCommand, wholeFolder } from "./commands.mjs";
import { editing } from "./editor.mjs";
import { conversing, finding } from "./find.mjs";
import { printHeading } from "./measure.mjs";
import { burst, keys, manyFolders, paging, reading, sinceRelease, starting } from "./reader.mjs";
import { syncing } from "./sync.mjs";
import { syncingOverNetwork } from "./sync-network.mjs";
import { Workspace } from "./workspace.mjs";

const BENCHMARKS = {
  starting,
  sinceRelease,
  keys,
  editing,
  reading,
  paging,
  manyFolders,
  burst,
  wholeFolder,
  shortCommand,
  scaling,
  finding,
  conversing,
  syncing,
  syncingOverNetwork,
};

const { values } = parseArgs({
  options: {
    folder: { type: "string" },
    size: { type: "string", default: "100000" },
    runs: { type: "string", default: "5" },
    only: { type: "string", default: Object.keys(BENCHMARKS).join() },
  },
});
const chosen = values.only.split(",");
const unknown = chosen.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown)
  throw new Error(`There is no benchmark ${unknown}: choose from ${Object.keys(BENCHMARKS).join(", ")}`);

const workspace = new Workspace(values.folder && resolve(values.folder), Number(values.size));
if (workspace.size < 1000) throw new Error("The benchmarks need at least 1,000 messages");
workspace.fill("large", workspace.size);
workspace.fill("medium", 6000);
workspace.fill("small", 1000);

const machine = `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`;
console.log(`${workspace.size} messages, medians of ${values.runs} runs, ${machine}\n`);
printHeading();
for (const name of chosen) await BENCHMARKS[name](workspace, Number(values.runs));

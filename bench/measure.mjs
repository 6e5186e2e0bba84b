import { spawnSync } from "node:child_process";
import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const TMH = join(import.meta.dirname, "..", "bin", "tmh");
const GNU_TIME = "/usr/bin/time";

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export function median(values) {
  return percentile(values, 0.5);
}

/** The path of a peer; undefined if it is not installed. */
export function peer(name) {
  return ["/usr/bin/mh", "/usr/bin", "/usr/local/bin"]
    .map((directory) => join(directory, name))
    .find(existsSync);
}

/** Runs a program to its end, with its output in a file so that no pipe slows it. */
export function runOnce({ home, env }, [program, ...words], input) {
  const [outputPath, memoryPath] = [join(home, "output"), join(home, "memory")];
  const line = existsSync(GNU_TIME)
    ? [GNU_TIME, "-f", "%M", "-o", memoryPath, program, ...words]
    : [program, ...words];
  const output = openSync(outputPath, "w");
  const start = performance.now();
  const { status } = spawnSync(line[0], line.slice(1), { env, input, stdio: ["pipe", output, "ignore"] });
  const ms = performance.now() - start;
  closeSync(output);
  if (status !== 0) throw new Error(`${program} ${words.join(" ")} exited with ${status}`);
  const megabytes = existsSync(GNU_TIME) ? Number(readFileSync(memoryPath, "utf8")) / 1024 : undefined;
  return { ms, megabytes, lines: readFileSync(outputPath, "latin1").split("\n").slice(0, -1) };
}

/** Runs the contenders in turn, `runs` times, so that drift in the machine's speed falls on all alike. */
export async function inTurn(runs, contenders) {
  const results = contenders.map(() => []);
  for (let round = 0; round < runs; round++) {
    for (const [index, contender] of contenders.entries()) results[index].push(await contender?.());
  }
  return results.map((all) => all[0] && { ...all[0], ms: median(all.map(({ ms }) => ms)) });
}

function duration(ms) {
  return ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 20 ? 1 : 0)} ms`;
}

function describe({ ms, megabytes }) {
  return [ms !== undefined && duration(ms), megabytes && `${megabytes.toFixed(0)} MB`]
    .filter(Boolean)
    .join(", ");
}

export function printHeading() {
  console.log("| Work | tmh | Beside | Ratio | Check |\n| --- | --- | --- | --- | --- |");
}

/** One row of the table. The ratio is of times, or of memory where there is no time. */
export function printRow(work, ours, rivalName, rival, check = "") {
  const ratio = rival ? ((ours.ms ?? ours.megabytes) / (rival.ms ?? rival.megabytes)).toFixed(2) : "";
  const beside = rival ? `${rivalName}: ${describe(rival)}` : rivalName ? `${rivalName}: not installed` : "";
  console.log(`| ${work} | ${describe(ours)} | ${beside} | ${ratio} | ${check} |`);
}

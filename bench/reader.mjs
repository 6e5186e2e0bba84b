// The reader in a pty, beside neomutt.
import { execFile } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import { inTurn, peer, percentile, printRow, TMH } from "./measure.mjs";
import { Screen } from "./screen.mjs";

const PAGE_DOWN = "\x1b[6~";
const PAGE_ROWS = 37;
const SETTLE_MS = 1500;

async function openReader(workspace, folder, count) {
  workspace.resetSequences(folder, count);
  const screen = new Screen(workspace.env, [TMH, `+${folder}`]);
  const ms = await screen.until(() => screen.cursor() === count && /q quit/.test(screen.text()));
  return { screen, ms };
}

async function firstScreenOfTmh(workspace, folder, count, keys) {
  const { screen, ms } = await openReader(workspace, folder, count);
  const result = {
    ms: keys ? await screen.press(keys, /unseen +threads/) : ms,
    megabytes: screen.peakMegabytes(),
  };
  await screen.close();
  return result;
}

async function firstScreenOfNeomutt(workspace, folder, count, sort) {
  const settings = join(workspace.home, "neomuttrc");
  const status = "status_format='%m messages ready'";
  mkdirSync(join(workspace.home, "header-cache"), { recursive: true });
  writeFileSync(
    settings,
    `set header_cache=~/header-cache folder=~/Mail sort=${sort} ${status} sleep_time=0\n`,
  );
  const screen = new Screen(workspace.env, [
    peer("neomutt"),
    "-n",
    "-R",
    "-F",
    settings,
    "-f",
    workspace.path(folder),
  ]);
  const result = {
    ms: await screen.until(new RegExp(`${count} messages ready`)),
    megabytes: screen.peakMegabytes(),
  };
  await screen.close();
  return result;
}

export async function starting(workspace, runs) {
  const cases = [
    ["First screen", "large", workspace.size, "mailbox-order"],
    ["First screen, on 6,000", "medium", 6000, "mailbox-order"],
    ["Threading, from the key", "large", workspace.size, "threads", "T"],
  ];
  for (const [work, folder, count, sort, keys] of cases) {
    const neomutt = peer("neomutt") && (() => firstScreenOfNeomutt(workspace, folder, count, sort));
    // This first run fills its header cache.
    await neomutt?.();
    const [ours, theirs] = await inTurn(runs, [
      () => firstScreenOfTmh(workspace, folder, count, keys),
      neomutt,
    ]);
    printRow(work, ours, "neomutt's start, cache warm", theirs);
  }
}

/** Moves, pages and jumps, each timed until the cursor is on the right message. */
async function keyTimes(screen, count, rounds) {
  const steps = [
    ["g", 1],
    ["j", 2],
    ["j", 3],
    [PAGE_DOWN, 3 + PAGE_ROWS],
    [PAGE_DOWN, 3 + 2 * PAGE_ROWS],
    ["G", count],
    ["k", count - 1],
  ];
  const times = [];
  for (let round = 0; round < rounds; round++) {
    for (const [key, number] of steps) times.push(await screen.press(key, () => screen.cursor() === number));
  }
  return times;
}

export async function keys(workspace, runs) {
  const onFolder = (folder, count) => async () => {
    const { screen } = await openReader(workspace, folder, count);
    await delay(SETTLE_MS);
    const times = await keyTimes(screen, count, 100);
    screen.bytes = 0;
    await screen.press("k", () => screen.cursor() === count - 2);
    await screen.close();
    return { ms: percentile(times, 0.99), bytes: screen.bytes };
  };
  const [large, small] = await inTurn(runs, [onFolder("large", workspace.size), onFolder("small", 1000)]);
  printRow("Key to paint, p99", large, "on 1,000", small, `one move writes ${large.bytes} bytes`);
}

export async function reading(workspace) {
  const { screen } = await openReader(workspace, "large", workspace.size);
  await delay(SETTLE_MS);
  const shows = (number) => new RegExp(`─ ${number} ──`);
  printRow("Opening the first message", { ms: await screen.press("\r", shows(workspace.size)) });
  const times = [];
  for (let back = 1; back <= 500; back++) times.push(await screen.press("p", shows(workspace.size - back)));
  printRow("Opening a message, p95 of 500", { ms: percentile(times, 0.95) });
  await delay(SETTLE_MS);
  printRow("CPU time in 10 idle seconds", { ms: await screen.cpuMsOver(10_000) });
  await screen.close();
}

export async function paging(workspace) {
  const { screen } = await openReader(workspace, "large", workspace.size);
  await screen.press("g", () => screen.cursor() === 1);
  for (let number = 1; number < workspace.size; ) {
    number = Math.min(workspace.size, number + PAGE_ROWS);
    await screen.press(PAGE_DOWN, () => screen.cursor() === number);
  }
  printRow("Peak memory after paging through it all", { megabytes: screen.peakMegabytes() });
  await screen.close();
}

export async function manyFolders(workspace, runs) {
  const withFolders = (count) => async () => {
    rmSync(workspace.path("many"), { recursive: true, force: true });
    mkdirSync(workspace.path("many"));
    for (let index = 0; index < count; index++) workspace.fill(`many/f${index}`, 3);
    return firstScreenOfTmh(workspace, "small", 1000);
  };
  const [many, few] = await inTurn(runs, [withFolders(1000), withFolders(0)]);
  printRow("First screen among 1,000 folders", many, "without them", few);
}

export async function burst(workspace) {
  const { size } = workspace;
  const { screen } = await openReader(workspace, workspace.fill("scratch", size), size);
  await delay(SETTLE_MS);
  const deliver = `for n in $(seq ${size + 1} ${size + 5000}); do ln 1 $n; done`;
  let isDelivering = true;
  const deliveries = promisify(execFile)("sh", ["-c", deliver], { cwd: workspace.path("scratch") }).then(
    () => {
      isDelivering = false;
    },
  );
  const times = [];
  while (isDelivering) {
    times.push(await screen.press("k", () => screen.cursor() === size - 1));
    times.push(await screen.press("j", () => screen.cursor() === size));
  }
  await deliveries;
  await delay(SETTLE_MS);
  const check = `then ${/\d+ messages/.exec(screen.text())}`;
  printRow("Slowest key during 5,000 deliveries", { ms: Math.max(...times) }, undefined, undefined, check);
  await screen.close();
}

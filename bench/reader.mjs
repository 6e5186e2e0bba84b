// The reader in a pty, beside neomutt.
import { execFile } from "node:child_process";
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import { inTurn, median, peer, percentile, printRow, TMH } from "./measure.mjs";
import { Screen } from "./screen.mjs";
import { RELEASE_NAME } from "./workspace.mjs";

const PAGE_DOWN = "\x1b[6~";
const PAGE_UP = "\x1b[5~";
const MAX_PAGES = 150;
const KEY_REPEAT_MS = 33;
const MILLION = 1_000_000;
const DELETIONS = 9;
const PAGE_ROWS = 37;
const SETTLE_MS = 1500;

async function openReader(workspace, folder, count, tmh = TMH) {
  workspace.resetSequences(folder, count);
  const screen = new Screen(workspace.env, [tmh, `+${folder}`]);
  const ms = await screen.until(() => screen.cursor() === count && /q quit/.test(screen.text()));
  return { screen, ms };
}

async function firstScreenOfTmh(workspace, folder, count, keys, tmh) {
  const { screen, ms } = await openReader(workspace, folder, count, tmh);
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

/** Turns to pages that have not been seen, at the rate of a key that is held down, with a move on each. */
async function keyTimes(screen, count) {
  const times = [];
  const press = async (key, number) => {
    await delay(KEY_REPEAT_MS);
    times.push(await screen.press(key, () => screen.cursor() === number));
  };
  const lowest = Math.max(0, count - MAX_PAGES * (PAGE_ROWS + 1));
  for (let number = count; number - PAGE_ROWS - 1 > lowest; number -= PAGE_ROWS + 1) {
    await press(PAGE_UP, number - PAGE_ROWS);
    await press("k", number - PAGE_ROWS - 1);
  }
  return times;
}

export async function keys(workspace, runs) {
  const onFolder = (folder, count) => async () => {
    const { screen } = await openReader(workspace, folder, count);
    await delay(SETTLE_MS);
    const times = await keyTimes(screen, count);
    const number = screen.cursor();
    screen.bytes = 0;
    await screen.press("k", () => screen.cursor() === number - 1);
    await screen.close();
    return { ms: percentile(times, 0.99), bytes: screen.bytes };
  };
  const [large, medium] = await inTurn(runs, [onFolder("large", workspace.size), onFolder("medium", 6000)]);
  printRow(
    "Key to paint on new pages, p99",
    large,
    "on 6,000",
    medium,
    `one move writes ${large.bytes} bytes`,
  );
}

/** The median of some deletions, each timed until the cursor is on the message before. */
async function deleting(workspace, folder, count, tmh) {
  const { screen } = await openReader(workspace, folder, count, tmh);
  await delay(4 * SETTLE_MS);
  const times = [];
  for (let number = count; number > count - DELETIONS; number--) {
    times.push(await screen.press("d", () => screen.cursor() === number - 1));
    await delay(SETTLE_MS / 5);
  }
  await screen.close();
  for (let number = count; number > count - DELETIONS; number--) {
    renameSync(join(workspace.path(folder), `,${number}`), join(workspace.path(folder), `${number}`));
  }
  return { ms: median(times) };
}

/** Beside the last release, which is built from the history. */
export async function sinceRelease(workspace, runs) {
  const released = workspace.release;
  const both = (rounds, measure) =>
    inTurn(rounds, [() => measure(TMH), released ? () => measure(released) : undefined]);
  const opening = (folder, count) => (tmh) => firstScreenOfTmh(workspace, folder, count, undefined, tmh);

  const [small, smallBefore] = await both(8 * runs, opening("small", 1000));
  printRow("First screen, on 1,000", small, RELEASE_NAME, smallBefore);
  workspace.fill("million", MILLION);
  const [huge, hugeBefore] = await both(runs, opening("million", MILLION));
  printRow("First screen, on a million", huge, RELEASE_NAME, hugeBefore);
  const [deletion, deletionBefore] = await both(runs, (tmh) => deleting(workspace, "million", MILLION, tmh));
  printRow("`d`, in a million", deletion, RELEASE_NAME, deletionBefore);
  rmSync(workspace.path("million"), { recursive: true });
}

function showsNumber(number) {
  return new RegExp(`─ ${number} ──`);
}

async function openFirstMessage(workspace, tmh) {
  const { screen } = await openReader(workspace, "large", workspace.size, tmh);
  await delay(SETTLE_MS);
  const ms = await screen.press("\r", showsNumber(workspace.size));
  await screen.close();
  return { ms };
}

export async function reading(workspace, runs) {
  const { release } = workspace;
  const [first, before] = await inTurn(runs, [
    () => openFirstMessage(workspace, TMH),
    release && (() => openFirstMessage(workspace, release)),
  ]);
  printRow("Opening the first message", first, RELEASE_NAME, before);

  const { screen } = await openReader(workspace, "large", workspace.size);
  await delay(SETTLE_MS);
  await screen.press("\r", showsNumber(workspace.size));
  const times = [];
  for (let back = 1; back <= 500; back++)
    times.push(await screen.press("p", showsNumber(workspace.size - back)));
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

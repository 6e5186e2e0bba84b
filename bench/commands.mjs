// Whole-folder commands beside nmh and mblaze.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { inTurn, peer, printRow, runOnce, TMH } from "./measure.mjs";
import { messageNames, RELEASE_NAME } from "./workspace.mjs";

const MILLION = 1_000_000;

function sameLines(ours, theirs) {
  const same = ours.lines.filter((line, index) => line === theirs.lines[index]).length;
  return `${same} of ${theirs.lines.length} lines the same`;
}

function sameMatches(ours, theirs) {
  const found = new Set(ours.lines);
  const shared = theirs.lines.filter((line) => found.has(line)).length;
  return `${shared} of nmh's ${theirs.lines.length} matches, and ${found.size - shared} more`;
}

function besideNmh(workspace, runs, [name, ...words], ...others) {
  const nmh = peer(name);
  const ours = () => runOnce(workspace, [TMH, name, ...words]);
  return inTurn(runs, [ours, nmh && (() => runOnce(workspace, [nmh, ...words])), ...others]);
}

function ofRelease(workspace, words) {
  const { release } = workspace;
  return release && (() => runOnce(workspace, [release, ...words]));
}

export async function wholeFolder(workspace, runs) {
  const mscan = peer("mscan");
  const paths = `${messageNames(workspace.path("large"))
    .map((name) => join(workspace.path("large"), name))
    .join("\n")}\n`;
  const runMscan =
    mscan && (() => runOnce({ ...workspace, env: { ...workspace.env, MBLAZE_PAGER: "" } }, [mscan], paths));
  const scan = ["scan", "+large", "-width", "80"];
  const [ours, nmh, mblaze, before] = await besideNmh(
    workspace,
    runs,
    scan,
    runMscan,
    ofRelease(workspace, scan),
  );
  printRow("`scan`", ours, RELEASE_NAME, before, before && sameLines(ours, before));
  printRow("`scan`", ours, "nmh", nmh, nmh && sameLines(ours, nmh));
  printRow(
    "`scan`",
    ours,
    "mscan",
    mblaze,
    mblaze && `${ours.lines.length} and ${mblaze.lines.length} lines`,
  );

  for (const criterion of [
    ["-from", "tom"],
    ["-search", "kernel"],
  ]) {
    const pick = ["pick", "+large", ...criterion];
    const [found, theirs, released] = await besideNmh(workspace, runs, pick, ofRelease(workspace, pick));
    printRow(
      `\`pick ${criterion[0]}\``,
      found,
      RELEASE_NAME,
      released,
      released && sameLines(found, released),
    );
    printRow(`\`pick ${criterion[0]}\``, found, "nmh", theirs, theirs && sameMatches(found, theirs));
  }
}

export async function shortCommand(workspace, runs) {
  const words = ["scan", "+small", "last:20", "-width", "80"];
  const floor = () => runOnce(workspace, [process.execPath, "-e", "0"]);
  const [ours, nmh, node, before] = await besideNmh(
    workspace,
    8 * runs,
    words,
    floor,
    ofRelease(workspace, words),
  );
  const work = "`scan last:20` on 1,000";
  printRow(work, ours, "`node -e 0`", node);
  printRow(work, ours, "nmh", nmh, nmh && sameLines(ours, nmh));
  printRow(work, ours, RELEASE_NAME, before, before && sameLines(ours, before));

  workspace.fill("million", MILLION);
  const [huge, theirs] = await besideNmh(workspace, runs, words.with(1, "+million"));
  printRow("`scan last:20` on a million", huge, "nmh", theirs, theirs && sameLines(huge, theirs));
  rmSync(workspace.path("million"), { recursive: true });
}

/** Ten times the messages should cost about ten times as much. */
export async function scaling(workspace, runs) {
  const commands = [
    ["scan"],
    ["pick", "-search", "kernel"],
    ["refile", "all", "+moved", "-src"],
    ["rmm", "all"],
  ];
  for (const words of commands) {
    const onFolderOf = (count) => () => {
      workspace.fill("moved", 0);
      return runOnce(workspace, [TMH, ...words, `+${workspace.fill("scratch", count)}`]);
    };
    const [large, tenth] = await inTurn(runs, [
      onFolderOf(workspace.size),
      onFolderOf(Math.ceil(workspace.size / 10)),
    ]);
    printRow(`\`${words[0]}\` of the whole folder`, large, "a tenth of it", tenth);
  }
}

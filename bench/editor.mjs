// Typing in an editor inside the reader, beside the same editor alone.
import { rmSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { inTurn, peer, percentile, printRow, TMH } from "./measure.mjs";
import { Screen } from "./screen.mjs";

const SIZE = { cols: 200, rows: 50 };
const LINES = 10;
const LETTERS_PER_LINE = 40;
const KEY_REPEAT_MS = 33;
const SETTLE_MS = 1500;
const VIM_SWITCHES = ["-u", "NONE", "-N", "-n", "-i", "NONE"];

/** The 99th percentile of the time until a typed letter shows. */
async function typing(screen) {
  await delay(SETTLE_MS);
  await screen.press("Go", /INSERT/);
  const times = [];
  for (let line = 0; line < LINES; line++) {
    await screen.press(`\r@${line}`, new RegExp(`@${line}`));
    for (let count = 1; count <= LETTERS_PER_LINE; count++) {
      await delay(KEY_REPEAT_MS);
      times.push(await screen.press("x", new RegExp(`@${line}x{${count}}`)));
    }
  }
  await screen.close();
  return { ms: percentile(times, 0.99) };
}

export async function editing(workspace, runs) {
  const vim = peer("vim");
  if (!vim) return;
  const inside = async () => {
    const env = { ...workspace.env, EDITOR: [vim, ...VIM_SWITCHES].join(" ") };
    const screen = new Screen(env, [TMH, "+small"], SIZE);
    await screen.until(/q quit/);
    await screen.press("r", /^--------/m);
    return typing(screen);
  };
  const alone = () =>
    typing(new Screen(workspace.env, [vim, ...VIM_SWITCHES, workspace.path("drafts/1")], SIZE));
  const [ours, theirs] = await inTurn(runs, [inside, alone]);
  printRow("Key to paint in vim, beside the original, p99", ours, "vim alone", theirs);
  rmSync(workspace.path("drafts"), { recursive: true });
}

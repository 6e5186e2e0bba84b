// TMH_RANDOM_KEYS, TMH_RANDOM_SEED and TMH_RANDOM_MAIL (a directory of messages, which is copied) make a longer run.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import fc from "fast-check";
import { expect, it } from "vitest";
import { Home } from "../support/home.ts";
import { control, KEY, mouse, ReaderTerminal } from "../support/reader.ts";

const COUNT = Number(process.env.TMH_RANDOM_KEYS ?? 800);
const SEED = Number(process.env.TMH_RANDOM_SEED ?? 1);
const MAIL = process.env.TMH_RANDOM_MAIL ?? resolve(import.meta.dirname, "../../etc/demo/inbox");
const BATCH = 40;
const PROBE = { key: "\x1b[24~", answer: "expected one of" };

// No path, switch or shell syntax can be typed by chance: such keys come only after a Ctrl-C has closed any prompt.
const LINES = [
  "folder -pack",
  "sortm",
  "scan last:5",
  "pick -search the",
  "folders",
  "mhlist",
  "burst",
  "inc",
  "help",
  "show",
  "dist",
];
const input = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom(..."jkgGnphHvUzZrRfmedoaut*Nl;,TscFiysxqSSCVVLAP?! 1207é田😀%(") },
  {
    weight: 6,
    arbitrary: fc.constantFrom(...Object.values(KEY), "\r", "\r", ..."abdflrtuwz".split("").map(control)),
  },
  {
    weight: 1,
    arbitrary: fc
      .constantFrom("/", "|", ":", ...LINES.map((line) => `:${line}\r`))
      .map((keys) => control("c") + keys),
  },
  {
    weight: 1,
    arbitrary: fc
      .tuple(fc.constantFrom(0, 64, 65), fc.nat(40), fc.nat(130))
      .map((report) => mouse(...report)),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      columns: fc.integer({ min: 2, max: 180 }),
      rows: fc.integer({ min: 1, max: 50 }),
    }),
  },
);

function harmlessHome() {
  const home = new Home();
  const idle = home.script("idle", "exit 0");
  const sendmail = home.script("sendmail", "/bin/cat > /dev/null");
  const remover = home.script("remover", `/bin/cat "$@" >> ${home.path("deleted")} && /bin/rm "$@"`);
  const profile = `send: -mts sendmail/pipe -sendmail ${sendmail}\nrmmproc: ${remover}\nrefile: -normmproc\n`;
  home.write(".mh_profile", home.read(".mh_profile") + profile);
  home.write("Mail/tmh.keys", "F12 move nowhere\n");
  mkdirSync(home.path("bin"));
  symlinkSync(process.execPath, home.path("bin/node"));
  const programs = {
    EDITOR: idle,
    SHELL: idle,
    BROWSER: idle,
    PAGER: idle,
    MAILCAPS: home.write("mailcap", `*/*; ${idle} %s\n`),
  };
  Object.assign(home.env, programs, { PATH: home.path("bin"), MAILDROP: home.write("drop", "") });

  const names = readdirSync(MAIL).filter((name) => /^\d+$/.test(name));
  const messages = names.map((name, index) =>
    Buffer.concat([Buffer.from(`X-Mark: ${index}\n`), readFileSync(join(MAIL, name))]),
  );
  home.folder("inbox", messages, "unseen: 3-9\n").folder("archive", []).folder("outbox", []);
  return { home, total: messages.length };
}

function messageTagsLeft(home: Home) {
  const filed = readdirSync(home.path("Mail"), { recursive: true, encoding: "utf8" }).filter((name) =>
    /\/\d+$/.test(name),
  );
  const paths = [...filed.map((name) => home.path(`Mail/${name}`)), home.path("deleted")];
  const texts = paths
    .filter((path) => existsSync(path) && statSync(path).isFile())
    .map((path) => readFileSync(path, "latin1"));
  return new Set(texts.flatMap((text) => text.match(/X-Mark: \d+/g) ?? []));
}

/** Waits until the reader has worked through its keys and answers one more. False if it has quit instead. */
async function answers(reader: ReaderTerminal) {
  let end: { exitCode: number; signal?: number } | undefined;
  void reader.exited.then((result) => {
    end = result;
  });
  for (let tries = 0; !end; tries++) {
    expect(tries, `The screen is stuck:\n${reader.text()}`).toBeLessThan(1000);
    if (tries % 10 === 0) {
      reader.output = "";
      reader.type(control("c") + PROBE.key);
    }
    await delay(30);
    if (reader.output.includes(PROBE.answer)) return true;
  }
  expect(end, reader.text()).toMatchObject({ exitCode: 0 });
  return false;
}

it(`survives ${COUNT} random keys and resizes, and loses no message`, {
  timeout: 120_000 + 200 * COUNT,
}, async () => {
  const { home, total } = harmlessHome();
  const inputs = fc.sample(input, { seed: SEED, numRuns: COUNT });
  let reader = await ReaderTerminal.open(home);
  for (const [index, next] of inputs.entries()) {
    if (typeof next === "string") reader.type(next);
    else reader.resize(next.columns, next.rows);
    await delay(next === KEY.escape ? 30 : 4);
    if ((index + 1) % BATCH !== 0 && reader.isRunning) continue;
    reader.resize(100, 30);
    if (!(await answers(reader))) reader = await ReaderTerminal.open(home);
  }
  expect(messageTagsLeft(home).size).toBe(total);
});

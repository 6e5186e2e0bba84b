// Holds find to a plain scan of the files, which shares no code with it, while the folders change.
import * as fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { indexDirectory, Searcher, settle } from "./support.ts";

const FOLDERS = ["inbox", "archive", "lists", "lists/kites"];
/** Each word as it may be written, and as it is searched for. */
const SPELLINGS = {
  red: "RED",
  kite: "kite",
  kitten: "Kitten",
  cafe: "Café",
  blue: "blue",
  strasse: "Straße",
};
const WORDS = Object.keys(SPELLINGS);
const PLAIN = Object.fromEntries(Object.entries(SPELLINGS).map(([plain, written]) => [written, plain]));

const word = fc.constantFrom(...WORDS);
const folder = fc.constantFrom(...FOLDERS);
const day = fc.integer({ min: 10, max: 20 });
const written = fc.array(word, { maxLength: 4 }).map((words) => words.map((one) => SPELLINGS[one]).join(" "));
const message = fc
  .tuple(written, written, written, day)
  .map(([name, subject, body, date]) =>
    mail(
      { From: `${name} <x@y.example>`, Subject: subject, Date: `${date} Mar 2020 12:00:00 +0000` },
      `${body}\n`,
    ),
  );

const inText = (wanted: string) => (found) =>
  [found.from, found.subject, found.body].some((text) => text.includes(wanted));
const plainTerm = fc.oneof(
  word.map((one) => [one, inText(` ${one} `)]),
  word.map((one) => [`${one.slice(0, 3)}*`, inText(` ${one.slice(0, 3)}`)]),
  fc.tuple(word, word).map(([a, b]) => [`"${a} ${b}"`, inText(` ${a} ${b} `)]),
  fc
    .tuple(fc.constantFrom("from", "subject"), word)
    .map(([field, one]) => [`${field}:${one}`, (found) => found[field].includes(` ${one} `)]),
  folder.map((name) => [`in:${name}`, (found) => found.folder === name]),
  fc.constant(["is:flagged", (found) => found.isFlagged]),
  day.map((date) => [`before:2020-03-${date}`, (found) => found.day < date]),
  day.map((date) => [`after:2020-03-${date}`, (found) => found.day > date]),
);
const term = fc.oneof(
  plainTerm,
  plainTerm,
  plainTerm.map(([text, holds]) => [`not ${text}`, (found) => !holds(found)]),
);
const query = fc.array(fc.array(term, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 3 });

function flagged(home: Home, name: string) {
  const file = `Mail/${name}/.mh_sequences`;
  const list = (fs.existsSync(home.path(file)) && /^flagged: (.*)/m.exec(home.read(file))?.[1]) || "";
  const ranges = list.split(" ").map((range) => range.split("-").map(Number));
  return (number: number) => ranges.some(([low, high = low]) => low <= number && number <= high);
}

function plainScan(home: Home) {
  const spaced = (text = "") =>
    ` ${text
      .trim()
      .split(" ")
      .map((one) => PLAIN[one])
      .join(" ")} `;
  const found = FOLDERS.filter((name) => fs.existsSync(home.path(`Mail/${name}`))).flatMap((name) =>
    home.numbers(name).map((number) => {
      const text = home.read(`Mail/${name}/${number}`);
      const [from, subject, body, date] = [
        /^From: (.*)</m,
        /^Subject: (.*)/m,
        /\n\n(.*)/,
        /^Date: (\d+)/m,
      ].map((pattern) => pattern.exec(text)?.[1]);
      const isFlagged = flagged(home, name)(number);
      return {
        folder: name,
        number,
        from: spaced(from),
        subject: spaced(subject),
        body: spaced(body),
        day: Number(date),
        isFlagged,
      };
    }),
  );
  return found.sort(
    (a, b) =>
      b.day - a.day || Number(a.folder > b.folder) - Number(a.folder < b.folder) || b.number - a.number,
  );
}

function nextPath(home: Home, name: string) {
  home.folder(name, []);
  return home.path(`Mail/${name}/${(home.numbers(name).at(-1) ?? 0) + 1}`);
}

const BY_SCRIPT = {
  add: ({ home, target, text }) => fs.writeFileSync(nextPath(home, target), text),
  addAnother: ({ home, target, text }) => fs.writeFileSync(nextPath(home, target), text),
  remove: ({ path }) => fs.rmSync(path),
  move: ({ home, path, target }) => fs.renameSync(path, nextPath(home, target)),
  link: ({ home, path, target }) => fs.linkSync(path, nextPath(home, target)),
  rewrite: ({ path, text }) => fs.writeFileSync(path, text),
  rewriteUnseen({ path }) {
    const { atime, mtime } = fs.statSync(path);
    const text = fs.readFileSync(path, "utf8");
    fs.writeFileSync(
      path,
      text.replace(/kite|blue/g, (one) => (one === "kite" ? "blue" : "kite")),
    );
    fs.utimesSync(path, atime, mtime);
  },
  replace({ path, text }) {
    fs.rmSync(path);
    fs.writeFileSync(path, text);
  },
  swap({ home, path, source }) {
    const first = home.path(`Mail/${source}/${home.numbers(source)[0]}`);
    if (first === path) return;
    fs.renameSync(path, `${path}~`);
    fs.renameSync(first, path);
    fs.renameSync(`${path}~`, first);
  },
  flag: ({ home, source, number }) =>
    home.write(`Mail/${source}/.mh_sequences`, `flagged: ${number}-${number + 2}\n`),
  renameFolder({ home }) {
    fs.rmSync(home.path("Mail/archive"), { recursive: true, force: true });
    home.folder("lists/kites", []);
    fs.renameSync(home.path("Mail/lists/kites"), home.path("Mail/archive"));
  },
  deleteIndex: ({ home }) => fs.rmSync(home.path(".cache/tmh"), { recursive: true, force: true }),
};

function byNmh(wordsFor) {
  return (scene) => {
    const { err, status } = scene.home.folder(scene.target, []).nmh(wordsFor(scene), { input: scene.text });
    expect(status, err).toBe(0);
  };
}

const BY_NMH = {
  rcvstore: byNmh(({ target }) => ["rcvstore", `+${target}`]),
  rmm: byNmh(({ source, number }) => ["rmm", `+${source}`, `${number}`]),
  refile: byNmh(({ source, number, target }) => ["refile", "-src", `+${source}`, `${number}`, `+${target}`]),
  link: byNmh(({ source, number, target }) => [
    "refile",
    "-link",
    "-src",
    `+${source}`,
    `${number}`,
    `+${target}`,
  ]),
  pack: byNmh(({ source }) => ["folder", "-pack", `+${source}`]),
  sortm: byNmh(({ source }) => ["sortm", `+${source}`]),
  mark: byNmh(({ source, number }) => ["mark", `+${source}`, `${number}`, "-sequence", "flagged"]),
  anno: byNmh(({ source, number }) => [
    "anno",
    `+${source}`,
    `${number}`,
    "-component",
    "X-Seen",
    "-preserve",
  ]),
};

async function holdToPlainScan(acts, rounds: number, env = {}) {
  const home = new Home();
  Object.assign(home.env, env);
  for (const [seed, name] of FOLDERS.entries()) home.folder(name, fc.sample(message, { numRuns: 8, seed }));
  const searcher = new Searcher(home);
  const change = fc.record({
    act: fc.constantFrom(...Object.values(acts)),
    pick: fc.nat(),
    target: folder,
    text: message,
  });
  const round = fc.tuple(
    fc.array(change, { maxLength: 3 }),
    query,
    fc.constantFrom(undefined, 3, 1000),
    fc.boolean(),
  );
  let hits = 0;
  for (const [changes, clauses, limit, waits] of fc.sample(round, { numRuns: rounds, unbiased: true })) {
    for (const { act, pick, target, text } of changes) {
      const all = plainScan(home);
      const { folder: source, number } = all[pick % all.length];
      act({ home, source, number, path: home.path(`Mail/${source}/${number}`), target, text });
    }
    if (waits) await settle();
    const words = clauses.map((terms) => terms.map(([text]) => text).join(" or ")).join(" ");
    const expected = plainScan(home)
      .filter((found) => clauses.every((terms) => terms.some(([, holds]) => holds(found))))
      .slice(0, limit);
    expect(await searcher.find(words, limit), words).toEqual(
      expected.map((found) => `${found.folder}/${found.number}`),
    );
    hits += expected.length;
  }
  expect(hits).toBeGreaterThan(rounds);
  return searcher;
}

test("while a script changes the folders", async () => {
  const { home, warnings } = await holdToPlainScan(BY_SCRIPT, 200);
  expect(warnings).toEqual([]);
  expect(fs.readdirSync(indexDirectory(home))).toContain("index.sqlite");
});

describeWith(["nmh"], "beside nmh", () => {
  test("while it changes the folders", async () => {
    expect((await holdToPlainScan(BY_NMH, 80)).warnings).toEqual([]);
  });
});

test("with no index", async () => {
  const { warnings } = await holdToPlainScan(BY_SCRIPT, 60, { XDG_CACHE_HOME: "/dev/null/cache" });
  expect(warnings[0]).toMatch(
    /^reading the files, since the index cannot be used: \/dev\/null.*Not a directory/,
  );
});

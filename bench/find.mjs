// Searching, in TMH_BENCH_FIND messages. notmuch is slow to build, so it is met on TMH_BENCH_NOTMUCH, or 0 for not.
import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { generateConversation } from "./generate.mjs";
import { inTurn, median, peer, percentile, printRow, runOnce, TMH } from "./measure.mjs";
import { Screen } from "./screen.mjs";

const BESIDE_NOTMUCH = Number(process.env.TMH_BENCH_NOTMUCH ?? 10_000);
/** Common words, rare ones, a phrase and a field, in made-up mail and in real mail alike. */
const SEARCHES = ["the kernel", "question answer", '"the problem"', "subject:release server", "garden"];
/** Between two keys of a quick typist. */
const TYPING_MS = 150;
const CONVERSATION_LENGTH = 500;
/** The reader starts its services in its first second. */
const SETTLING_MS = 1500;
const FIRST_DATE_MS = Date.UTC(2005, 0, 1);
const DATE_STEP_MS = 10 * 60_000;
const ID_FIELDS = /^(message-id|references|in-reply-to):.*(\n[ \t].*)*/gim;

/** notmuch indexes a repeated Message-ID once. Each repetition also gets a date and a rare word of its own. */
function madeDistinct(message, index, round) {
  const end = message.indexOf("\n\n");
  const header = message
    .slice(0, end)
    .replace(ID_FIELDS, (field) => field.replaceAll("<", `<${round}.`))
    .replace(/^date:.*/im, `Date: ${new Date(FIRST_DATE_MS + index * DATE_STEP_MS).toUTCString()}`)
    .replace(/^subject:.*/im, (field) => `${field} ${index.toString(36).padStart(6, "q")}`);
  return header + message.slice(end);
}

/** A home with one folder and an index of its own, since a search takes in every folder. */
function homeOf(workspace, name, count) {
  const home = join(workspace.home, name);
  const folder = join(home, "Mail", "inbox");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(home, ".mh_profile"), readFileSync(join(workspace.home, ".mh_profile")));
  for (let index = 0; index < count; index++) {
    const message = readFileSync(join(workspace.source, workspace.names[index % workspace.size]), "latin1");
    const round = Math.floor(index / workspace.size);
    writeFileSync(join(folder, `${index + 1}`), madeDistinct(message, index, round), "latin1");
  }
  return { home, env: { ...workspace.env, HOME: home } };
}

function megabytesUnder(directory) {
  const files = readdirSync(directory, { recursive: true }).map((name) => lstatSync(join(directory, name)));
  return files.reduce((sum, { size }) => sum + size, 0) / 2 ** 20;
}

function build(place) {
  return { ...runOnce(place, [TMH, "find", "-update"]), space: megabytesUnder(join(place.home, ".cache")) };
}

async function besideNotmuch(workspace, runs) {
  const place = homeOf(workspace, "beside-notmuch", BESIDE_NOTMUCH);
  const { home } = place;
  const notmuch = peer("notmuch");
  const database = join(home, "notmuch");
  mkdirSync(database);
  writeFileSync(join(home, ".notmuch-config"), `[database]\npath=${database}\nmail_root=${home}/Mail\n`);

  const ours = build(place);
  const theirs = notmuch && { ...runOnce(place, [notmuch, "new"]), space: megabytesUnder(database) };
  const counts = [
    runOnce(place, [TMH, "find", "-paths", "in:inbox"]).lines.length,
    notmuch && runOnce(place, [notmuch, "count"]).lines[0],
  ];
  printRow(
    `Index ${BESIDE_NOTMUCH} messages`,
    ours,
    "notmuch",
    theirs,
    `${counts.filter(Boolean).join(" and ")} indexed`,
  );
  printRow("The index on disk", { megabytes: ours.space }, "notmuch", theirs && { megabytes: theirs.space });

  const [found, rival] = await inTurn(runs, [
    () => runOnce(place, [TMH, "find", "-limit", "20", "kernel"]),
    notmuch && (() => runOnce(place, [notmuch, "search", "--limit=20", "kernel"])),
  ]);
  printRow(`\`find -limit 20\` there`, found, "notmuch", rival, `${found.lines.length} lines`);
  rmSync(home, { recursive: true });
}

async function fromTheShell(place, count, runs) {
  const scan = () => runOnce(place, [TMH, "scan", "last:20"]);
  for (const words of SEARCHES.slice(0, 3)) {
    const find = () => runOnce(place, [TMH, "find", "-limit", "20", "--", ...words.match(/".*"|\S+/g)]);
    const [found, listed] = await inTurn(runs, [find, scan]);
    printRow(
      `\`find -limit 20 ${words}\` in ${count}`,
      found,
      "`scan last:20`",
      listed,
      `${found.lines.length} lines`,
    );
  }
  const [all, picked] = await inTurn(runs, [
    () => runOnce(place, [TMH, "find", "-paths", "garden"]),
    () => runOnce(place, [TMH, "pick", "-search", "garden"]),
  ]);
  printRow(
    "`find -paths`, which checks every file",
    all,
    "`pick -search`",
    picked,
    `${all.lines.length} lines`,
  );
}

async function openReader({ env }) {
  const screen = new Screen(env, [TMH]);
  return { screen, ms: await screen.until(/q quit/) };
}

/** Each letter is timed until the top line names the search that ends with it, which is drawn with its hits. */
async function asTyped(place, count) {
  const { screen } = await openReader(place);
  const times = [];
  for (const words of SEARCHES) {
    await screen.press("S", /Search all mail:/);
    for (const [index, key] of [...words].entries()) {
      const typed = words.slice(0, index + 1).trim();
      const isShown = () => screen.text().startsWith(` Search: ${typed}`);
      await delay(TYPING_MS);
      if (key === " ") screen.pty.write(key);
      else times.push(await screen.press(key, isShown));
    }
    await screen.press("\x03", /\+inbox/);
  }
  await screen.close();
  const spread = `p95 ${percentile(times, 0.95).toFixed(0)} ms, worst ${Math.max(...times).toFixed(0)} ms, of ${times.length} keys`;
  printRow(`Key to the first page of hits, in ${count}`, { ms: median(times) }, "", undefined, spread);
}

async function firstScreen(place) {
  const { screen, ms } = await openReader(place);
  await screen.close();
  return { ms };
}

async function cursorMoves(screen) {
  const times = [];
  for (let moves = 0; moves < 100; moves++) {
    const above = screen.cursor() - 1;
    times.push(await screen.press("k", () => screen.cursor() === above));
    await delay(TYPING_MS / 5);
  }
  return { ms: percentile(times, 0.95) };
}

/** A saved search makes the reader build the index as soon as it has started. */
async function whileBuilding(place, runs) {
  const profile = join(place.home, "profile-with-search");
  writeFileSync(profile, `${readFileSync(join(place.home, ".mh_profile"))}Search-unread: is:unseen\n`);
  const saving = { env: { ...place.env, MH: profile, XDG_CACHE_HOME: join(place.home, "other-cache") } };
  const [withSearch, without] = await inTurn(runs, [() => firstScreen(saving), () => firstScreen(place)]);
  printRow("First screen, with a saved search and no index", withSearch, "with none", without);

  const { screen } = await openReader(saving);
  await screen.until(/indexing \d/);
  const busy = await cursorMoves(screen);
  const reached = /indexing \d+%/.exec(screen.text())?.[0] ?? "the build ended first";
  // Unlike SIGKILL, this ends the build too.
  screen.pty.write("q");
  await screen.exited;
  const { screen: idle } = await openReader(place);
  printRow(
    "Key to paint, p95, while the index is built",
    busy,
    "with no build",
    await cursorMoves(idle),
    reached,
  );
  await idle.close();
}

/** The first `V` or `C` of a reader that has just started, on the last message of a conversation in two folders. */
export async function conversing(workspace, runs) {
  const count = Number(process.env.TMH_BENCH_FIND ?? 100_000);
  const place = homeOf(workspace, "conversing", count);
  const folders = ["talk", "outbox"].map((name) => join(place.home, "Mail", name));
  generateConversation(folders, CONVERSATION_LENGTH);
  build(place);
  const opening = (key, wanted) => async () => {
    const screen = new Screen(place.env, [TMH, "+outbox", "last"]);
    await screen.until(/q quit/);
    await delay(SETTLING_MS);
    const ms = await screen.press(key, wanted);
    await screen.close();
    return { ms };
  };
  const [opened, whole, list] = await inTurn(runs, [
    opening("V", /Reply 500 begins.*lines quoting/s),
    opening("V", /500 of 500.*Reply 500 begins/s),
    opening("C", /Conversation +500 messages.*Esc back/s),
  ]);
  const title = `\`V\` on a conversation of ${CONVERSATION_LENGTH}, among ${count}`;
  printRow(`${title}, to its first screen`, opened, "`C`, which lists it", list);
  printRow(`${title}, until all of it is folded`, whole, "`C`, which lists it", list);
  rmSync(place.home, { recursive: true });
}

export async function finding(workspace, runs) {
  if (BESIDE_NOTMUCH > 0) await besideNotmuch(workspace, runs);
  const count = Number(process.env.TMH_BENCH_FIND ?? 100_000);
  const place = homeOf(workspace, "finding", count);
  const built = build(place);
  printRow(`Index ${count} messages`, built, "", undefined, `${built.space.toFixed(0)} MB on disk`);
  await fromTheShell(place, count, runs);
  await asTyped(place, count);
  await whileBuilding(place, runs);
  rmSync(place.home, { recursive: true });
}

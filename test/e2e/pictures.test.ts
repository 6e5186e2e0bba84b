import { readdirSync, readFileSync } from "node:fs";
import { decode } from "sixel";
import { expect, it } from "vitest";
import { readOr } from "../../src/base/errors.ts";
import { Home } from "../support/home.ts";
import { Keyring } from "../support/keyring.ts";
import { multipart, part } from "../support/mime.ts";
import { describeWith } from "../support/packages.ts";
import { ANA, encryptedMime, from } from "../support/pgp-mail.ts";
import { describePng, flag, picturePart, stripes } from "../support/pictures.ts";
import { ReaderTerminal } from "../support/reader.ts";

const ATTRIBUTES_QUERY = "\x1b[c";
const CELL = "\x1b[6;20;10t";
const ANSWERS = {
  kitty: `\x1b_Gi=1;OK\x1b\\\x1bP>|kitty(0.26.5)\x1b\\${CELL}\x1b[?62;c`,
  iterm2: "\x1bP>|iTerm2 3.4.0\x1b\\\x1b]1337;ReportCellSize=20.0;10.0;1.0\x1b\\\x1b[?62;4c",
  sixel: `${CELL}\x1b[?1;0;256S\x1b[?2;0;1000;1000S\x1b[?63;4;6c`,
};

const LINES = Array.from({ length: 40 }, (_, index) => `Line ${index + 1}.`).join("\n");
const PLAIN = from(ANA, part("text/plain", "No picture."));

/** The picture takes 10 rows of 20 pixels. */
async function withPicture(...more: string[]) {
  const picture = picturePart(await flag(200, 200).png().toBuffer());
  return multipart("mixed", part("text/plain", "Above."), picture, ...more, part("text/plain", LINES));
}

/** Opens the first message in a terminal that gives `answer` to each query. */
async function opened(
  messages: string[],
  answer?: string,
  { home = new Home(), env = {}, columns = 80, layout = "full" } = {},
) {
  const reader = await ReaderTerminal.open(home.folder("inbox", messages, "cur: 1\n"), ["-layout", layout], {
    env,
    columns,
  });
  reader.screen.parser.registerCsiHandler({ final: "c" }, () => {
    if (answer) reader.type(answer);
    return true;
  });
  await reader.press("\r", /From: +\S/);
  return reader;
}

/** Plays kitty's commands, and returns the pictures that it would hold. */
function kittyPictures({ output }: ReaderTerminal) {
  const pictures = new Map();
  let receiving = { data: "" };
  for (const [, row, keys, data = ""] of output.matchAll(
    /(?:\x1b\[(\d+);\d+H)?\x1b_G([^;\x1b]*);?([^\x1b]*)\x1b\\/g,
  )) {
    const {
      a: action,
      i: id,
      t: medium,
      y,
      h,
    } = Object.fromEntries(keys.split(",").map((key) => key.split("=")));
    if (action === "t") {
      receiving = { data, medium };
      pictures.set(id, receiving);
    } else if (action === "p")
      Object.assign(pictures.get(id), { row: row - 1, top: Number(y), height: Number(h) });
    else if (action === "d") pictures.delete(id);
    else if (!action) receiving.data += data;
  }
  return [...pictures.values()];
}

function lastSixel({ output }: ReaderTerminal) {
  const [, data] = [...output.matchAll(/\x1bP[\d;]*q([^\x1b]*)\x1b\\/g)].at(-1) ?? [];
  if (!data) return undefined;
  const { data8, width, height } = decode(data);
  return { height, stripes: stripes(data8, width, 4) };
}

/** Empty once the process has ended, even if nothing has reaped it. */
function commandLineOf(pid: string) {
  return readOr(() => readFileSync(`/proc/${pid}/cmdline`, "utf8"), "");
}

function decoderOf({ pty: { pid } }: ReaderTerminal) {
  const isChild = (other: string) =>
    readOr(() => readFileSync(`/proc/${other}/status`, "utf8"), "").includes(`\nPPid:\t${pid}\n`);
  return readdirSync("/proc").find(
    (other) => commandLineOf(other).includes("picture-decoder") && isChild(other),
  );
}

const placed = (reader: ReaderTerminal) => () => kittyPictures(reader)[0]?.row !== undefined;
const gone = (reader: ReaderTerminal) => () => kittyPictures(reader).length === 0;

it("shows a picture in kitty under its marker, crops it as it scrolls, and fits it to a new window", async () => {
  const reader = await opened([from(ANA, await withPicture())], ANSWERS.kitty);
  await reader.waitFor(placed(reader));
  const { row } = reader.find("Part 2");
  const [picture] = kittyPictures(reader);
  expect(picture).toMatchObject({ medium: "d", row: row + 1, top: 0 });
  expect(await describePng(picture.data)).toEqual({ width: 200, height: 200, stripes: ["red", "blue"] });

  await reader.press("j".repeat(row + 2), () => kittyPictures(reader)[0].top === 60);
  expect(kittyPictures(reader)).toMatchObject([{ row: 2, height: 140 }]);
  await reader.waitFor(() => reader.lines()[10] === " Line 1.");

  reader.resize(80, 9);
  await reader.waitFor(
    () => ![undefined, picture.data].includes(kittyPictures(reader).find(({ row }) => row)?.data),
  );
  expect(await describePng(kittyPictures(reader)[0].data)).toMatchObject({ width: 100, height: 100 });
});

it("leaves no picture behind another screen, message or program, and no decoder after it is killed", async () => {
  const reader = await opened([from(ANA, await withPicture()), PLAIN], ANSWERS.kitty);
  for (const [away, back] of [
    ["?", "q"],
    ["n", "p"],
    ["I", "I"],
    ["!true\r", " "],
  ]) {
    await reader.waitFor(placed(reader));
    await reader.press(away, gone(reader));
    if (away.startsWith("!")) await reader.waitFor("Press any key");
    reader.type(back);
  }
  await reader.waitFor(placed(reader));
  const decoder = decoderOf(reader);
  expect(decoder).toBeDefined();
  reader.pty.kill("SIGKILL");
  await reader.waitFor(() => commandLineOf(decoder) === "");
});

it("shows pictures on a conversation's page: attached, before any text, and among folded lines", async () => {
  const text = "The hall costs 400 pounds for the day.<br>They need an answer by Friday.";
  const png = (await flag(200, 200).png().toBuffer()).toString("base64");
  const image = `<img src="data:image/png;base64,${png}">`;
  const reply = (html: string) => `In-Reply-To: <1@x>\n${from(ANA, part("text/html", html))}`;
  const home = new Home().folder(
    "inbox",
    [
      `Message-ID: <1@x>\n${from(ANA, multipart("mixed", part("text/html", text), picturePart(Buffer.from(png, "base64"))))}`,
      reply(`${image}<p>Like this?`),
      reply(`<p>Book it.<blockquote type=cite>${text.replace("<br>", `${image}<br>`)}</blockquote>`),
    ],
    "cur: 1\n",
  );
  const reader = await ReaderTerminal.open(home, [], { rows: 70, env: { TMUX: "/tmp/socket,1,0" } });
  const outline = () =>
    reader
      .text()
      .match(/Part 2|Like this|lines quoting|(?:▀+\s*\n[ ▌]*)+/g)
      .map((found) => (found.includes("▀") ? "picture" : found));
  await reader.press("V", /lines quoting.*I pictures/s);
  await reader.press("I", () => outline().length === 6);
  expect(outline()).toEqual(["Part 2", "picture", "picture", "Like this", "lines quoting", "picture"]);
  await reader.press("I", "Pictures are off.");
  expect(reader.text()).not.toContain("▀");
});

it("draws only the rows in view with sixel", async () => {
  const reader = await opened([from(ANA, await withPicture())], ANSWERS.sixel);
  await reader.waitFor(() => lastSixel(reader)?.stripes.join() === "red,blue");
  await reader.press("j".repeat(reader.find("Part 2").row + 5), () => lastSixel(reader).height <= 80);
  expect(lastSixel(reader)).toEqual({ height: 78, stripes: ["blue"] });
});

it("does not send a sixel picture again when only the list beside it changes", async () => {
  const reader = await opened([from(ANA, await withPicture()), ...Array(40).fill(PLAIN)], ANSWERS.sixel, {
    columns: 200,
    layout: "beside",
  });
  await reader.waitFor(/No picture.*│ Line 1\./);
  await reader.waitFor(() => reader.output.lastIndexOf("\x1bP0") > reader.output.lastIndexOf("Line 1."));
  const { row } = reader.find("Part 2");
  const sent = reader.output.length;
  await reader.press(":mark -sequence flagged all\r", () => reader.lines()[row + 2].includes("*"));
  expect(reader.output.slice(sent)).not.toContain(`\x1b[${row + 3};1H\x1b[K`);
});

it("gives iTerm2 a picture for each row", async () => {
  const reader = await opened([from(ANA, await withPicture())], ANSWERS.iterm2);
  const rows = () => [
    ...reader.output.matchAll(
      /\[(\d+);2H\x1b\]1337;File=inline=1;size=\d+;width=20;height=1;[^:]*:(.*?)\x07/g,
    ),
  ];
  await reader.waitFor(() => rows().length >= 10);
  const { row } = reader.find("Part 2");
  expect(
    rows()
      .slice(0, 10)
      .map(([, at]) => at - 2 - row),
  ).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(await describePng(rows()[0][2])).toEqual({ width: 200, height: 20, stripes: ["red"] });
  expect(await describePng(rows()[9][2])).toMatchObject({ stripes: ["blue"] });
});

it.each([
  ["in tmux, which it does not ask", { TMUX: "/tmp/socket,1,0" }, false],
  ["in a terminal that never answers", {}, true],
])("starts with pictures off %s, and draws half blocks after I", async (_, env, asks) => {
  const reader = await opened([from(ANA, await withPicture())], undefined, { env });
  await reader.waitFor("Line 1.");
  await reader.press("I", "▀".repeat(25));
  expect(reader.find("▀").cell.getFgColor()).toBe(196);
  expect(reader.output.includes(ATTRIBUTES_QUERY)).toBe(asks);
  await reader.press("I", "Pictures are off.");
  expect(reader.text()).not.toContain("▀");
});

it("asks nothing for a message without pictures, nor with -nopictures", async () => {
  const plain = await opened([PLAIN], ANSWERS.kitty);
  const home = new Home("tmh: -nopictures\n");
  const off = await opened([from(ANA, await withPicture())], ANSWERS.kitty, { home });
  for (const reader of [plain, off]) {
    await reader.press("?", "Keys");
    expect(reader.output).not.toContain(ATTRIBUTES_QUERY);
    expect(decoderOf(reader)).toBeUndefined();
  }
  await off.press("qI", placed(off));
});

it("takes no late answer for keys, and then shows the picture", async () => {
  const reader = await opened([from(ANA, await withPicture())]);
  await reader.press("I", "▀");
  await reader.press(":", () => reader.bottomLine().trim() === ":");
  await reader.press(`${ANSWERS.kitty}x`, placed(reader));
  await reader.waitFor(() => reader.bottomLine().trim() === ":x");
});

it("decodes only the pictures in view, and says why one is not shown", async () => {
  const picture = picturePart(await flag(200, 200).png().toBuffer());
  const parts = [picturePart(Buffer.from("%PDF-1.4")), ...Array(300).fill(picture)];
  const reader = await opened([from(ANA, multipart("mixed", ...parts))], ANSWERS.kitty);
  await reader.waitFor("[This picture is not shown: it is not a PNG, JPEG, GIF or WebP.]");
  await reader.waitFor(() => kittyPictures(reader).length === 2);
  await reader.press("G", "Part 301");
  expect(reader.output.match(/_Ga=t/g).length).toBeLessThan(6);
});

describeWith(["gnupg"], "an encrypted picture", () => {
  it("shows, and the decoder may write no file", async () => {
    const keys = new Keyring();
    const { home } = keys;
    keys.generate(ANA);
    const reader = await opened([from(ANA, encryptedMime(keys, await withPicture()))], ANSWERS.kitty, {
      home,
    });
    await reader.waitFor(placed(reader));
    expect(readFileSync(`/proc/${decoderOf(reader)}/limits`, "utf8")).toMatch(
      /file size +0 +0.*core file size +0 +0/s,
    );
  });
});

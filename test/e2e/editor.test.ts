import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { control, KEY, mouse, ReaderTerminal, topics } from "../support/reader.ts";

const LEAVE = control("]");
const VIM = "vim -u NONE -N -i NONE";

function homeWith(editor: string, profile = "") {
  return new Home(`Editor: ${editor}\n${profile}`).folder("inbox", topics(3), "cur: 1\n");
}

/** A home whose editor is this shell script. */
function homeWithScript(script: string, profile = "") {
  const home = homeWith("./editor", profile);
  home.script("editor", script);
  return home;
}

async function reply(home: Home, options = {}) {
  const reader = await ReaderTerminal.open(home, [], options);
  await reader.press("r", "> Body 1.");
  return reader;
}

function caretOf({ screen }: ReaderTerminal) {
  return { row: screen.buffer.active.cursorY, column: screen.buffer.active.cursorX };
}

describeWith(["vim"], "vim inside the reader", () => {
  it("goes to other mail and back to the same place, and ends in the review", async () => {
    const home = homeWith(VIM);
    const reader = await reply(home);
    expect(reader.lines()[0]).toMatch(/Re: Topic 1\. +C-\] mail/);
    await reader.press("Go日本語 e\u0301 🙂 half", "half");
    const place = { row: reader.find("half").row, column: 16 };
    await reader.waitFor(() => caretOf(reader).column === place.column);
    await reader.press(`${LEAVE}j\r`, "Subject: Topic 2.");
    expect(reader.lines()[0]).toContain("draft: Re: Topic 1.");
    await reader.press("e", "INSERT");
    expect(caretOf(reader)).toEqual(place);
    await reader.press(` done${KEY.escape}:wq\r`, "s send");
    expect(home.read("Mail/drafts/1")).toContain("日本語 e\u0301 🙂 half done\n");
  });

  it("gets keys typed ahead, a paste as a paste, and clicks, and shows its colours", async () => {
    const home = homeWith(`${VIM} -c 'set ai mouse=a' -c 'hi Wow ctermfg=208' -c 'match Wow /Body/'`);
    const reader = await ReaderTerminal.open(home);
    await reader.press("rGoahead\r", /ahead[\s\S]*INSERT/);
    expect(reader.find("Body").cell.getFgColor()).toBe(208);
    await reader.press("\x1b[200~  one\r  two\x1b[201~", "two");
    const { row, column } = reader.find("head");
    await reader.press(`${mouse(0, row, column)}X`, "aXhead");
    await reader.press(`${KEY.escape}:wq\r`, "s send");
    expect(home.read("Mail/drafts/1")).toContain("aXhead\n  one\n  two\n");
  });

  it("has the original beside it from 160 columns, and follows the window's size", async () => {
    const home = homeWith(VIM);
    const lines = Array.from({ length: 60 }, (_, index) => `Line ${index}.\n`).join("");
    home.write("Mail/inbox/1", mail({}, `Body 1.\n${lines}`));
    const reader = await reply(home, { columns: 160, rows: 30 });
    await reader.waitFor(/│ Body 1\./);
    await reader.press("\x1b[6;3~".repeat(4), /│ Line 59\./);
    await reader.press(mouse(64, 10, 120).repeat(30), /│ Body 1\./);
    await reader.press(':echo &columns "by" &lines\r', "80 by 29");
    reader.resize(159, 20);
    await reader.waitUntilGone("│");
    await reader.waitUntilGone("80 by 29");
    await reader.press(':echo &columns "by" &lines\r', "159 by 19");
  });

  it("keeps several drafts open, and asks before quitting", async () => {
    const home = homeWith(VIM);
    const reader = await reply(home);
    await reader.press("Gofirst", "first");
    await reader.press(`${LEAVE}jr`, "> Body 2.");
    await reader.press(LEAVE, "2 drafts: Re: Topic 2., Re: Topic 1.");
    await reader.press("q", "2 drafts are still in editors");
    await reader.press("ne", "Open drafts");
    await reader.press("j\r", "first");
    await reader.press(`${LEAVE}:comp -use 2\r`, "> Body 2.");
    expect(reader.text()).not.toContain("swap");
    reader.type(`${LEAVE}qy`);
    expect(await reader.exited).toMatchObject({ exitCode: 0 });
    expect(home.numbers("drafts")).toEqual([1, 2]);
    await reader.waitFor(() => home.read("Mail/drafts/.1.swp").includes("first"));
  });
});

describeWith(["nano"], "nano inside the reader", () => {
  it.each(["SIGHUP", "SIGTERM", "SIGKILL"])(
    "saves what was typed when the reader gets %s",
    async (signal) => {
      const home = homeWith("nano -I");
      const reader = await reply(home);
      await reader.press("\x1b/precious", "precious");
      reader.pty.kill(signal);
      await reader.exited;
      const saved = () => readdirSync(join(home.dir, "Mail/drafts")).find((name) => name.includes("save"));
      await reader.waitFor(
        () => saved() !== undefined && home.read(`Mail/drafts/${saved()}`).includes("precious"),
      );
      expect(home.read("Mail/drafts/1")).toContain("> Body 1.");
    },
  );

  it("understands the keys of a terminal that is no xterm", async () => {
    const home = homeWith("nano -I");
    const reader = await reply(home, { env: { TERM: "linux" } });
    await reader.press("\x1b/middle\x1b[1~<\x1b[4~>\x1b[D!", "<middle!>");
  });
});

describeWith(["emacs-nox"], "Emacs inside the reader", () => {
  it("takes Meta and control keys, and C-g", async () => {
    const home = homeWith("emacs -nw -Q");
    const reader = await reply(home);
    await reader.press("\x1bx", "M-x");
    await reader.press(control("g"), "Quit");
    await reader.press("\x1b>Grüße", "Grüße");
    await reader.press(["x", "s", "x", "c"].map(control).join(""), "s send");
    expect(home.read("Mail/drafts/1")).toContain("> Body 1.\nGrüße");
  });
});

describe("any editor", () => {
  it.each(["TERM", "HUP"])("gets the SIG%s that ends the reader", async (name) => {
    const traps = ["TERM", "HUP"].map((signal) => `trap 'echo ${signal} >> got; exit' ${signal}`).join("\n");
    const home = homeWithScript(`${traps}\ncat "$1"; while :; do sleep 1; done`);
    const reader = await reply(home);
    reader.pty.kill(`SIG${name}`);
    await reader.waitFor(() => existsSync(join(home.dir, "got")) && home.read("got") !== "");
    expect(home.read("got")).toBe(`${name}\n`);
  });

  it("goes on after it has suspended itself", async () => {
    const reader = await reply(
      homeWithScript('cat "$1"; read line; kill -STOP 0; echo Continued; read line'),
    );
    await reader.press("\r", "Continued");
  });

  it("gives the reader back if it has a window of its own, and its review waits for a prompt", async () => {
    const home = homeWithScript('until [ -e done ]; do sleep 0.05; done; echo Written >> "$1"');
    const reader = await ReaderTerminal.open(home);
    await reader.press("r", "The draft is open in ./editor.");
    await reader.press(":scan", ":scan");
    home.write("done", "");
    await reader.waitFor(() => home.read("Mail/drafts/1").includes("Written"));
    await reader.press(control("c"), /An editor has ended|s send/);
    if (!reader.shows("s send")) reader.type("e");
    await reader.waitFor(/Written[\s\S]*s send/);
  });

  it.each([
    ["send -draftmessage 6", "still in the editor"],
    ["folder -pack +drafts", "would save it over another"],
    ["rmm +drafts all", "would save it over another"],
    ["refile -src +drafts 6 +inbox", "would save it over another"],
    ["rmf +drafts", "would save it over another"],
  ])("keeps its draft from %s meanwhile", async (line, refusal) => {
    const home = homeWithScript('cat "$1"; read line').folder("drafts", { 5: mail() });
    const reader = await reply(home);
    await reader.press(`${LEAVE}:${line}\r`, refusal);
    expect(home.numbers("drafts")).toEqual([5, 6]);
    await reader.press(":rmm +drafts 5\r", "Deleted 5");
  });

  it("has its last words shown when it fails", async () => {
    const reader = await ReaderTerminal.open(homeWithScript("echo Cannot open display >&2; exit 3"));
    await reader.press("r", "exited with status 3: Cannot open display");
    expect(reader.text()).toContain("The draft is kept");
  });

  it("learns the real terminal's background, or a dark one if that gives no answer", async () => {
    const ask = 'printf "\\033]11;?\\007"; head -c 25 | cut -c 6-23';
    const reader = await ReaderTerminal.open(homeWithScript(`stty -icanon -echo; ${ask}; ${ask}; read line`));
    const answering = reader.screen.parser.registerOscHandler(11, () => {
      reader.type("\x1b]11;rgb:ffff/eeee/dddd\x07");
      answering.dispose();
      return true;
    });
    await reader.press("r", /rgb:ffff.eeee.dddd\nrgb:0000.0000.0000/);
  });

  it("sets the mouse and the cursor's shape only while it is shown", async () => {
    const reader = await reply(homeWithScript('printf "\\033[?1002h\\033[5 q"; cat "$1"; read line'));
    await reader.waitFor(() => reader.screen.modes.mouseTrackingMode === "drag");
    expect(reader.output).toContain("\x1b[5 q");
    await reader.press(LEAVE, () => reader.screen.modes.mouseTrackingMode === "vt200");
    expect(reader.output).toContain("\x1b[0 q");
  });

  it.each([
    ["the profile says -noeditpane", "tmh: -noeditpane\n", ""],
    ["node-pty cannot load", "", 'Object.defineProperty(require.extensions, ".node", { value: NO_PTY })'],
  ])("takes the whole terminal if %s", async (_, profile, preload) => {
    const home = homeWithScript('cat "$1"; read line', profile);
    const noPty = '(module, file) => process.dlopen(module, file.includes("pty") ? "/missing" : file)';
    const NODE_OPTIONS = `--require ${home.write("preload.cjs", preload.replace("NO_PTY", noPty))}`;
    const reader = await reply(home, { env: { NODE_OPTIONS } });
    expect(reader.screen.buffer.active.type).toBe("normal");
    await reader.press("\r", "s send");
  });
});

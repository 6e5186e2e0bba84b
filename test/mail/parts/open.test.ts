import { existsSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import { expect, it } from "vitest";
import { shellContext } from "../../../src/cli/shell-context.ts";
import { StandardOutput } from "../../../src/cli/standard-output.ts";
import { openUrl } from "../../../src/mail/parts/open.ts";
import { PartSaver } from "../../../src/mail/parts/save.ts";
import { Home } from "../../support/home.ts";
import { attachment, part, read } from "../../support/mime.ts";

const SYNTAX = "-$(touch bad)`touch bad`';touch bad;'";
const MESSAGE = part(`image/png; note="${SYNTAX}"; name="${SYNTAX}.png"`, "PNG");

/** A home whose desktop opener and `viewer` write down their arguments. */
function homeWith(profile = "") {
  const home = new Home(profile).folder("inbox", [MESSAGE]);
  for (const name of ["xdg-open", "open", "viewer"])
    home.script(`bin/${name}`, `printf '%s\\n' "$@" >"$HOME/words"`);
  home.write("it's tmp/keep", "");
  Object.assign(home.env, {
    PATH: `${home.path("bin")}:${home.env.PATH}`,
    MAILCAPS: home.path("mailcap"),
    TMPDIR: home.path("it's tmp"),
  });
  return home;
}

const open = (home: Home) => home.tmh(["mhshow", "1", "-type", "image"]);
const wordsIn = (home: Home) => home.read("words").trimEnd().split("\n");
const contextOf = (home: Home) => shellContext("test", home.store(), new StandardOutput());

it.each(["%f %{note}", "'%f' '%{note}'", '"%F" "%{note}"'])("fills %s with harmless words", (escapes) => {
  const home = homeWith(`mhshow-show-image: viewer ${escapes}`);
  expect(open(home)).toMatchObject({ status: 0, err: "" });
  expect(wordsIn(home)).toEqual([
    expect.stringMatching(/it's tmp\/tmh-part-\w+\/\w+\.png$/),
    expect.stringMatching(/^\w+$/),
  ]);
  expect(existsSync(home.path("bad"))).toBe(false);
  expect(readdirSync(home.path("it's tmp"))).toEqual(["keep"]);
});

it("takes the first mailcap entry whose test passes", () => {
  const home = homeWith();
  home.write(
    "mailcap",
    "# a comment\nimage/png; echo no; test=false\nIMAGE/*; echo %t\\; \\\n cat; copiousoutput\n",
  );
  expect(open(home).out).toMatch(/image\/png\nPNG$/);
});

it("falls back on the desktop's opener, and leaves the file for it", () => {
  const home = homeWith();
  open(home);
  expect(home.run("cat", wordsIn(home)).out).toBe("PNG");
});

it("says when a viewer fails", () => {
  expect(open(homeWith("mhshow-show-image/png: exit 3")).err).toBe(
    "mhshow: the viewer for image/png exited with status 3\n",
  );
});

it("gives a browser a web address as one word, and nothing else", async () => {
  const home = homeWith();
  home.env.BROWSER = "viewer --new '%s':lynx";
  const url = "http://a.example/$(x);'y'";
  await openUrl(contextOf(home), url);
  expect(wordsIn(home)).toEqual(["--new", url]);
  for (const other of ["--help", "file:///etc/passwd"])
    await expect(openUrl(contextOf(home), other)).rejects.toThrow("not a web or mail address");
});

it("saves a part beside a file of the same name", async () => {
  const home = homeWith();
  home.write("saved/a.pdf", "old");
  const { parts } = await read(attachment("../a.pdf", "new"));
  expect(basename(await new PartSaver(contextOf(home)).saveIn(parts[0], "~/saved"))).toBe("a-1.pdf");
  expect([home.read("saved/a.pdf"), home.read("saved/a-1.pdf")]).toEqual(["old", "new"]);
  await new PartSaver(contextOf(home)).saveIn(parts[0], "~/new/deeper");
  expect(home.read("new/deeper/a.pdf")).toBe("new");
});

it("names the file as mailcap's nametemplate says, with its whole suffix", () => {
  const home = new Home().folder("inbox", [
    attachment("src.tar.gz", "x", "application/gzip"),
    attachment("a.bin", "x", "application/gzip"),
  ]);
  home.write("mailcap", "application/gzip; basename %s; copiousoutput; nametemplate=%s.tar.gz\n");
  const { out } = home.tmh(["mhshow", "1-2", "-type", "application"], {
    env: { MAILCAPS: home.path("mailcap") },
  });
  expect(out.match(/^\w+\.tar.*/gm)).toEqual(["src.tar.gz", "a.tar.gz"]);
});

it("tries each name once when many parts want the same", async () => {
  const home = homeWith();
  const { parts } = await read(attachment("a.pdf", "x"));
  const saver = new PartSaver(contextOf(home));
  const tried: number[] = [];
  const rename = (path: string, number: number) => `${path}.${tried[tried.push(number) - 1]}`;
  for (let count = 0; count < 5; count++) await saver.createAtFreeName(parts[0], home.path("a.pdf"), rename);
  expect(tried).toEqual([1, 2, 3, 4]);
});

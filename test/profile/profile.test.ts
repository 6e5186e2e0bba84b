import { rmSync, statSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { formatEntries, parseEntries } from "../../src/profile/entries.ts";
import { addMessage } from "../../src/store/delivery.ts";
import { MailStore } from "../../src/store/mail-store.ts";
import { readMtsConfig } from "../../src/store/mts-config.ts";
import { numbered } from "../support/folders.ts";
import { Home } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { Session } from "../support/session.ts";

const PROFILE =
  "PATH:\tMail \n#: a comment\n goes on\nSignature: Zoë\n\tLima\nEmpty:\neditor: ed\nEditor: vi\n";

function storeWith(content: string | Buffer) {
  const home = new Home();
  home.write(".mh_profile", content);
  return home.store();
}

it.each([
  ["as it should be", PROFILE],
  ["with CRLF and a BOM", `\ufeff${PROFILE.replaceAll("\n", "\r\n")}`],
  ["in Latin-1", Buffer.from(PROFILE, "latin1")],
  ["in UTF-16", Buffer.from(`\ufeff${PROFILE}`, "utf16le")],
  ["with blank lines and no last newline", PROFILE.replace("Empty", "\n \nEmpty").trimEnd()],
])("reads a profile saved %s", (_how, content) => {
  const { profile } = storeWith(content);
  const values = ["path", "SIGNATURE", "empty", "Editor", "#"].map((name) => profile.get(name));
  expect(values).toEqual(["Mail", "Zoë Lima", "", "ed", undefined]);
});

it.each([
  ["Path: Mail\njunk\n", ':2: expected "name: value", but found "junk"'],
  ["Editor: vi\n", ": Path: the mail directory is not named"],
  ["Path: Mail\n\nMsg-Protect: 9\n", ':3: Msg-Protect: "9" is not an octal mode'],
  ["Path: Mail\ndatalocking: x\n", ":2: datalocking: expected one of"],
])("names the file, line and cause for %j", (content, error) => {
  expect(() => storeWith(content)).toThrow(`.mh_profile${error}`);
});

it("refuses an endless profile", () => {
  expect(() => MailStore.open({ MH: "/dev/zero" })).toThrow("/dev/zero: larger than the limit of 16 MB");
});

it("reads back the entries that it writes", () => {
  const entry = fc.tuple(fc.stringMatching(/^[A-Z][\w-]*$/), fc.stringMatching(/^([!-~]+( [!-~]+)*)?$/));
  fc.assert(
    fc.property(fc.array(entry), (entries) => {
      expect(
        parseEntries(formatEntries(entries, [])).entries.map(({ name, value }) => [name, value]),
      ).toEqual(entries);
    }),
  );
});

it("gives new folders and messages the profile's modes, whatever the umask", () => {
  const home = new Home("Folder-Protect: 775\nMsg-Protect: 0664");
  addMessage(home.store().ensureFolder("+a/b"), Buffer.from("x"));
  const modes = ["a", "a/b", "a/b/1"].map((name) => statSync(home.path(`Mail/${name}`)).mode & 0o777);
  expect(modes).toEqual([0o775, 0o775, 0o664]);
});

it("lets the user's mts.conf override the site's, and a later line an earlier", () => {
  const home = new Home();
  home.env.MHMTSCONF = home.write("site", "# comment\nmts: smtp\nservers: a\nservers: b\n");
  home.env.MHMTSUSERCONF = home.write("own", "mts: sendmail\n");
  const config = readMtsConfig(home.store());
  expect([config.get("mts"), config.get("servers")]).toEqual(["sendmail", "b"]);
});

describeWith(["nmh"], "the profile beside nmh", () => {
  it("gives the same values", () => {
    const home = new Home();
    home.write(".mh_profile", PROFILE);
    const words = ["mhparam", "path", "empty", "editor"];
    expect(home.tmh(words).out).toBe(home.nmh(words).out);
  });

  it.each(["+", "+a/", "+/tmp/x", "@sub", "@../x", "@."])("names the same folder by %s", async (name) => {
    const home = new Home();
    expect(await new Session(home).must(`mhpath ${name}`)).toBe(home.nmh(["mhpath", name]).out);
  });

  it.each([
    ["$MH", "", { MH: "other" }],
    ["$MHCONTEXT", "", { MHCONTEXT: "second" }],
    ["MHCONTEXT=/dev/null", "", { MHCONTEXT: "/dev/null" }],
    ["a context entry", "context: second", {}],
    ["an Inbox and no context", "Inbox: old", {}],
    ["another name for the sequences file", "mh-sequences: .seqs", {}],
    ["only private sequences", "mh-sequences:", {}],
  ])("shares the current folder and the sequences with %s", (_what, profile, env) => {
    const home = new Home(profile).folder("inbox", numbered([1])).folder("old", numbered([1, 2]));
    home.folder("../Post/inbox", []).folder("../Post/old", numbered([1, 2]));
    home.write("other", "Path: Post\nWelcome: disable\n");
    rmSync(home.path("Mail/context"));
    expect(home.tmh(["mhpath"], { env }).out).toBe(home.nmh(["mhpath"], { env }).out);
    home.nmh(["mark", "+old", "1", "-sequence", "a"], { env });
    const { out } = home.tmh(["msh"], {
      env,
      input: "mark +old 2 -sequence a\nfolder -fast\nmark +old -list",
    });
    expect(out).toMatch(/a( \(private\))?: 1-2\n$/);
    expect(out).toBe(
      home.nmh(["folder", "-fast"], { env }).out + home.nmh(["mark", "+old", "-list"], { env }).out,
    );
  });
});

it("finds an mmh user's context and formats in ~/.mmh, with what an earlier release kept in the mail directory", () => {
  const home = new Home();
  rmSync(home.path(".mh_profile"));
  home.write(".mmh/profile", "Path: Mail\n");
  home.write(".mmh/context", "Current-Folder: drafts\n");
  home.write("Mail/context", "Current-Folder: inbox\nInc-Fetched-a: 7\n");
  const [replcomps, format] = [home.write(".mmh/replcomps", ""), home.write("Mail/scan.mine", "")];
  const store = home.store();
  expect([store.currentFolderName(), store.findFile("replcomps"), store.findFile("scan.mine")]).toEqual([
    "drafts",
    replcomps,
    format,
  ]);
  expect(home.read(".mmh/context")).toBe("Current-Folder: drafts\nInc-Fetched-a: 7\n");
  store.context.set("Inc-Fetched-a", undefined);
  expect(home.store().context.get("Inc-Fetched-a")).toBeUndefined();
});

it("finds a stock file that is named by the path of an nmh that is gone", () => {
  const store = new Home().store();
  expect(store.findFile("/usr/gone/nmh/etc/scan.time")).toBe(store.findFile("scan.time"));
  expect(store.findFile("/usr/gone/scan.time")).toBeUndefined();
});

import { existsSync, symlinkSync, utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fileNames, numbered, sequenceLines, subjects } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { ReaderSession, Session } from "../../support/session.ts";

function setUp(profile = "") {
  const home = new Home(profile).folder("inbox", numbered([2, 4, 6]), "cur: 4\nunseen: 4 6\n");
  home.folder("lists", numbered([1])).folder("lists/nmh", numbered([3, 5]), "unseen: 5\n");
  return { home, session: new Session(home), reader: new ReaderSession(home, 4) };
}

describe("in the reader", () => {
  it("folder, fnext and fprev move the view and print nothing", async () => {
    const { home, reader } = setUp();
    const places = [];
    for (const line of [
      "folder 6",
      "folder +lists",
      "fnext",
      "fnext",
      "fprev",
      "folder -push +inbox",
      "folder -pop",
    ]) {
      expect(await reader.must(line)).toBe("");
      places.push(reader.place.replace(" undefined", ""));
    }
    expect(places).toEqual([
      "inbox 6",
      "lists",
      "lists/nmh 5",
      "inbox 4",
      "lists/nmh 5",
      "inbox",
      "lists/nmh",
    ]);
    expect(home.read("Mail/context")).toBe("Current-Folder: inbox\n");
  });

  it("says when there is no folder to go to", async () => {
    const { reader } = setUp();
    await reader.must("fnext todo");
    expect([reader.said, reader.place]).toEqual([["No folder has todo messages."], "inbox 4"]);
  });

  it("rmf always asks, and leaves the folder that it removed", async () => {
    const { home, reader } = setUp("rmf: -nointeractive");
    reader.answers = [false, true];
    await reader.must("folder +lists/nmh");
    await reader.run("rmf +lists/nmh");
    expect(home.numbers("lists/nmh")).toEqual([3, 5]);
    await reader.must("rmf");
    expect([fileNames(home, "lists"), reader.context.openFolder?.name]).toEqual([["1"], "lists"]);
  });

  it("unseen prints each folder's listing", async () => {
    const { reader } = setUp("scan: -format %(msg)");
    expect(await reader.must("unseen")).toBe(
      "\n2 unseen messages in inbox (*: current folder)\n4\n6\n\n1 unseen messages in lists/nmh\n5\n",
    );
  });
});

it("takes a numeric subfolder for no message", async () => {
  const { home, session } = setUp();
  home.folder("inbox/1", numbered([1], "sub")).folder("inbox/5", []);
  expect(await session.must("folder -pack")).toBe("inbox+ has 3 messages  (2-4); cur=3; (others).\n");
  expect(await session.must("mhpath new")).toBe(`${home.path("Mail/inbox/6")}\n`);
  await session.must("refile -src +lists 1 +inbox", "rmm +inbox all");
  expect(fileNames(home, "inbox")).toEqual([",2", ",3", ",4", ",6", "1", "5"]);
});

it("prints no control character from a folder's name", async () => {
  const { home, session } = setUp();
  home.folder("a\x1b[2J", numbered([1]), "unseen: 1\n");
  for (const line of ["folders", "folders -fast", "flists", "new", "fprev"]) {
    expect(await session.must(line), line).toContain("a?[2J");
  }
});

it("new counts private sequences, and only messages that exist", async () => {
  const { home, session } = setUp();
  await session.must("mark +lists 1 -sequence unseen -nopublic");
  home.write("Mail/inbox/.mh_sequences", "unseen: 1-3\n");
  const order = home.write("order", "\ufefflists\r\nmissing\r\n\r\ninbox\r\n");
  expect(await session.must(`new -folders ${order}`)).toBe(
    "lists      1.* 1\ninbox      1.  2\n total      2.\n",
  );
});

describe("rmf", () => {
  it("leaves what is not MH's, and subfolders", async () => {
    const { home, session } = setUp();
    home.write("Mail/lists/notes", "");
    home.folder("lists/2019", numbered([1]));
    expect((await session.run("rmf +lists")).err).toMatch(
      /"lists\/notes" not deleted\nfolder \+lists not removed\n$/,
    );
    expect([fileNames(home, "lists"), home.numbers("lists/2019")]).toEqual([["2019", "nmh", "notes"], [1]]);
  });

  it("goes to the parent, and forgets private sequences", async () => {
    const { home, session } = setUp();
    await session.must("mark +lists/nmh 3 -sequence own -nopublic", "rmm 5");
    expect(await session.must("rmf")).toBe("[+lists now current]\n");
    expect([existsSync(home.path("Mail/lists/nmh")), home.read("Mail/context")]).toEqual([
      false,
      "Current-Folder: lists\n",
    ]);
  });

  it("refuses the mail directory, and a name without its plus", async () => {
    const { home, session } = setUp();
    expect([(await session.run("rmf +")).status, (await session.run("rmf lists")).status]).toEqual([1, 1]);
    expect(home.numbers("inbox")).toEqual([2, 4, 6]);
  });
});

describe("sortm", () => {
  const dated = (Subject: string, day: number) => mail({ Subject, Date: `${day} Mar 2020 10:00 +0000` });

  it("takes cur and the sequences along, and keeps the order of equal dates", async () => {
    const { home, session } = setUp();
    home.folder("inbox", { 2: dated("c", 9), 4: dated("a", 1), 6: dated("b", 1) });
    await session.must("sortm");
    expect(subjects(home, "inbox")).toEqual({ 2: "a", 4: "b", 6: "c" });
    expect(sequenceLines(home, "inbox")).toEqual(["cur: 2", "unseen: 2 4"]);
  });

  it("groups a subject however it is encoded", async () => {
    const { home, session } = setUp();
    home.folder("inbox", {
      2: dated("Köln", 1),
      4: dated("Bonn", 2),
      6: dated("=?latin1?q?Re:_k=F6ln?=", 3),
    });
    await session.must("sortm -textfield Subject");
    expect(subjects(home, "inbox")[6]).toBe("Bonn");
  });

  it("goes by the file's time for a bad date, and sorts around an unreadable message, unless -check", async () => {
    const { home, session } = setUp();
    utimesSync(home.write("Mail/inbox/6", mail({ Subject: "m6", Date: "junk" })), 1, 1);
    symlinkSync("nowhere", home.path("Mail/inbox/3"));
    expect((await session.run("sortm -check")).err).toMatch(/errors found, no messages sorted\n$/);
    expect(home.read("Mail/inbox/2")).toContain("m2");
    expect((await session.run("sortm")).err).toMatch(
      /^unable to read message 3: .*\ncan't parse date field in message 6/,
    );
    expect(home.read("Mail/inbox/2")).toContain("m6");
  });
});

describeWith(["nmh"], "beside nmh", () => {
  it.each([
    "folders",
    "folders -recurse",
    "folders -fast -header -total",
    "folder -total +lists",
    "folder +lists/nmh 9",
    "folder -nocreate +missing",
    "flists -recurse -alpha",
    "flist lists",
    "unseen",
    "mark",
    "mark -noempty -list 2",
    "mhpath",
    "mhpath +missing",
    "mhpath @sub",
    "mhpath 1 new",
    "mhpath 7",
    "mhparam path",
    "mhparam PATH missing context Current-Folder",
    "mhparam -nocomponents sbackup datalocking foldprot msgprot mh-sequences",
    "mhparam -all",
  ])("%s prints the same", async (line) => {
    const { home, session } = setUp("scan: -format %(msg)");
    home.write("Mail/drafts/#1", "");
    home.folder(".hidden", []).folder("../outside", numbered([12]));
    symlinkSync("../outside", home.path("Mail/linked"));
    const context = `Current-Folder: inbox\natr-cur-${home.path("outside")}: 12\n`;
    home.write("Mail/context", context);
    const { out, status } = await session.run(line);
    home.write("Mail/context", context);
    expect(home.nmh(line.split(" "), { env: { PATH: "/usr/bin/mh" } })).toMatchObject({ out, status });
  });
});

it.each(["fnext", "fprev"])(
  "%s goes to the first listed folder from one that is not listed",
  async (name) => {
    const home = new Home();
    for (const folder of ["a", "b"]) home.folder(folder, numbered([1]), "unseen: 1\n");
    home.write("Mail/list", "a\nb\n");
    expect(await new Session(home).must(`${name} -folders list`)).toBe("a  1\n");
  },
);

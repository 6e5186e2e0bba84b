import { spawnSync } from "node:child_process";
import {
  appendFileSync,
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { describe, expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { incorporate } from "../../../src/mail/inc/incorporate.ts";
import { tryLock } from "../../../src/system/locks.ts";
import { Home, mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import {
  contents,
  mailContext,
  mbox,
  mmdf,
  numbered,
  unseen,
  until,
  withLittleSpace,
} from "../../support/receiving.ts";

const AWKWARD = [
  mail({ Subject: "caf\xc3\xa9" }, "One\n>From quoted\nFrom bare\n.\n..two\n\n\n"),
  mail({ Subject: "binary" }, "\x02\xff\xfe\r\n\rx\n"),
  mail({ Status: "RO" }),
];

function withSpool(content: string, profile = "") {
  const home = new Home(profile);
  home.env.MAILDROP = home.write("spool", Buffer.from(content, "latin1"));
  return home;
}

describeWith(["nmh"], "inc beside nmh's", () => {
  const format = ["-format", "%(msg)%<(cur)+%>%<(unseen)U%> %(size) %{subject}"];
  it.each([
    ["an mbox", mbox(AWKWARD), format],
    ["an MMDF file", mmdf(AWKWARD), format],
    ["the default listing", mbox(numbered(2)), ["-width", "70"]],
    ["a lone message", mail(), format],
    ["no mail", "", []],
    ["-notruncate", mbox(AWKWARD), ["-notruncate", "-nochangecur", ...format]],
    ["-file", mbox(AWKWARD), ["-file", "spool", "+new/sub", ...format]],
    ["-file -truncate", mbox(AWKWARD), ["-file", "spool", "-truncate", "-silent"]],
    ["-audit", mbox(numbered(2)), ["-audit", "log", "-file", "spool", ...format]],
  ])("ends the same for %s", (_, spool, words) => {
    const [ours, theirs] = [true, false].map((isOurs) => {
      const home = withSpool(
        spool,
        "Unseen-Sequence: unseen fresh\nMsg-Protect: 640\nPrevious-Sequence: pseq",
      );
      home.folder("inbox", { 7: mail() }, "cur: 7\nunseen: 7\n");
      const { out, err, status } = isOurs ? home.tmh(["inc", ...words]) : home.nmh(["inc", ...words]);
      const folder = home.store().currentFolderName();
      const audit = existsSync(home.path("Mail/log"))
        ? home.read("Mail/log").replace(/\d\d:\d\d:\d\d/, "")
        : "";
      return {
        said: [out, err, audit].map((text) => text.replaceAll(home.dir, "~")),
        status,
        context: home.read("Mail/context"),
        messages: contents(home, folder),
        modes: home.numbers(folder).map((number) => statSync(home.path(`Mail/${folder}/${number}`)).mode),
        sequences: home.read(`Mail/${folder}/.mh_sequences`).split("\n").sort(),
        spool: home.read("spool"),
      };
    });
    expect(ours).toEqual(theirs);
  });
});

describe("inc from a spool", () => {
  it("finds the drop by $MAILDROP, then the profile, then mts.conf", () => {
    const home = new Home("MailDrop: drop");
    const messages = numbered(3);
    const MHMTSCONF = home.write("mts.conf", `mmdfldir: ${home.dir}\nmmdflfil: system\n`);
    for (const [index, name] of ["named", "Mail/drop", "system"].entries())
      home.write(name, mbox([messages[index]]));
    home.tmh(["inc"], { env: { MHMTSCONF, MAILDROP: home.path("named") } });
    home.tmh(["inc"], { env: { MHMTSCONF } });
    home.write(".mh_profile", "Path: Mail\n");
    home.tmh(["inc"], { env: { MHMTSCONF } });
    expect(contents(home)).toEqual(messages);
  });

  it("keeps what nmh alters: a paragraph that begins with From, a broken header, NULs, an empty body", () => {
    const messages = [
      mail({}, "Hi.\n\nFrom now on\nit is so.\n"),
      "Subject: x\nno colon\nTo: y\n\nz\n",
      mail({}, "\0\xff\0\n"),
      mail({}, ""),
    ];
    const home = withSpool(mbox(messages));
    expect(home.tmh(["inc"]).status).toBe(0);
    expect(contents(home)).toEqual(messages);
  });

  it("takes a CRLF mbox as it does a clean one", () => {
    const home = withSpool(mbox(numbered(2)).replaceAll("\n", "\r\n"));
    home.tmh(["inc"]);
    expect(contents(home)).toEqual(numbered(2));
  });

  it.each([
    ["its lines end in CR alone", mbox(numbered(2)).replaceAll("\n", "\r")],
    ["it is in UTF-16", Buffer.from(`\ufeff${mbox(numbered(2))}`, "utf16le").toString("latin1")],
  ])("leaves a file alone if %s", (cause, content) => {
    const home = withSpool(content);
    expect(home.tmh(["inc"]).err).toContain(`spool:1: ${cause}`);
    expect(home.tmh(["scan", "-file", "spool"]).err).toContain(`spool:1: ${cause}`);
    expect(statSync(home.path("spool")).size).toBe(content.length);
  });

  it("keeps a spool whose first line never ends", () => {
    const home = withSpool("From nobody, with no line break");
    home.tmh(["inc"]);
    expect(contents(home)).toEqual(["From nobody, with no line break"]);
  });

  it("takes a 50 MB message unchanged", () => {
    const message = numbered(1, 50 << 20)[0];
    const home = withSpool(mbox([message, mail()]));
    expect(home.tmh(["inc"]).status).toBe(0);
    expect(contents(home).map((found, index) => found === [message, mail()][index])).toEqual([true, true]);
  });

  it("touches nothing if the format is wrong", () => {
    const home = withSpool(mbox([mail()]));
    expect(home.tmh(["inc", "-format", "%(nonesuch)"]).status).toBe(1);
    expect([home.numbers("inbox"), home.read("spool")]).toEqual([[], mbox([mail()])]);
  });

  it.each(["fcntl", "dot", "flock"] as const)("waits for a delivery under a %s lock", async (method) => {
    const [first, second] = numbered(2).map((message) => mbox([message]));
    const home = withSpool(first + second.slice(0, 80));
    const path = home.path("spool");
    if (method === "flock") home.env.MHMTSCONF = home.write("mts.conf", "spoollocking: flock\n");
    const descriptor = openSync(path, "r+");
    const unlock = tryLock({ path, descriptor, method, exclusive: true });
    // The delivery goes on only when inc says that it waits, so with no locking it would get half a message.
    let isDelivering = true;
    const pacer = new Pacer(undefined, ({ label }) => {
      if (!isDelivering || !label.startsWith("Waiting for the lock")) return;
      isDelivering = false;
      appendFileSync(path, second.slice(80));
      unlock?.();
      closeSync(descriptor);
    });
    const options = { folder: "+inbox", truncate: true, mayAsk: false };
    await incorporate({ ...mailContext(home), pacer }, { kind: "maildrop", path }, options);
    expect(contents(home)).toEqual(numbered(2));
  });

  it("keeps mail that is appended, with no lock, while it runs", async () => {
    const home = withSpool(mbox(numbered(1000)));
    const { child, done } = home.start(TMH, ["inc"]);
    await until(() => home.numbers("inbox").length > 0);
    child.kill("SIGSTOP");
    expect(home.numbers("inbox").length).toBeLessThan(1000);
    appendFileSync(home.path("spool"), mbox(numbered(1, 0, 1001)));
    child.kill("SIGCONT");
    await done;
    expect(contents(home)).toEqual(numbered(1001));
    expect(home.read("spool")).toBe("");
  });

  it.each([
    ["whose owner is dead", () => `${spawnSync("true").pid}\n`],
    ["that is old and names nobody", () => ""],
  ])("breaks a dot lock %s", (_, owner) => {
    const home = withSpool(mbox([mail()]));
    utimesSync(home.write("spool.lock", owner()), 1, 1);
    expect(home.tmh(["inc"]).status).toBe(0);
    expect(existsSync(home.path("spool.lock"))).toBe(false);
  });

  it("loses nothing on a full disk, and the next run adds only the rest", async () => {
    const messages = [...numbered(2), ...numbered(1, 200_000, 3), ...numbered(1, 0, 4)];
    const home = withSpool(mbox(messages));
    const { err, status } = await withLittleSpace(home, 100, ["inc"]);
    expect([err, status]).toEqual([
      `inc: unable to write in ${home.path("Mail/inbox")}: File too large\n`,
      1,
    ]);
    expect([contents(home), unseen(home), home.read("spool")]).toEqual([numbered(2), "1-2", mbox(messages)]);
    expect(home.tmh(["inc"]).status).toBe(0);
    expect(contents(home)).toEqual(messages);
  });

  it("takes the same message again when it comes again", () => {
    const home = withSpool(mbox([mail()]));
    home.tmh(["inc", "-notruncate"]);
    home.tmh(["inc"]);
    expect(contents(home)).toEqual([mail(), mail()]);
  });
});

describe("inc from a Maildir", () => {
  it("takes new and cur, oldest first, and removes them unless it is a -file", () => {
    const home = new Home();
    const [first, second] = numbered(2);
    utimesSync(home.write("md/new/z", first), 1000, 1000);
    home.write("md/cur/a:2,FS", second);
    home.write("md/tmp/unfinished", "Subj");
    home.tmh(["inc", "-file", "md", "+copy"]);
    home.tmh(["inc"], { env: { MAILDROP: home.path("md") } });
    expect([contents(home, "copy"), contents(home), unseen(home)]).toEqual([
      [first, second],
      [first, second],
      "1",
    ]);
    expect(home.read("Mail/inbox/.mh_sequences")).toContain("flagged: 2\n");
    expect(statSync(home.path("Mail/inbox/1")).mtimeMs).toBe(1_000_000);
    expect(readdirSync(home.path("md"), { recursive: true }).sort()).toEqual([
      "cur",
      "new",
      "tmp",
      "tmp/unfinished",
    ]);
  });
});

it.each(["spool", "Maildir"])(
  "inc from a %s finishes the job after kill -9, with each message once",
  async (kind) => {
    // In the spool some are alike in every byte, and must not be taken for each other.
    const messages = numbered(1000).map((message, index) =>
      kind === "spool" && index % 10 === 0 ? mail() : message,
    );
    const home = withSpool(mbox(messages));
    if (kind === "Maildir") {
      rmSync(home.path("spool"));
      home.write("spool/cur/.keep", "");
      for (const [index, message] of messages.entries()) home.write(`spool/new/${1000 + index}`, message);
    }
    for (const reached of [1, 100, 200]) {
      const { child, done } = home.start(TMH, ["inc"]);
      await until(() => home.numbers("inbox").length >= reached);
      child.kill("SIGKILL");
      expect((await done).status).toBe(null);
      expect(messages).toEqual(expect.arrayContaining(contents(home)));
    }
    expect(home.tmh(["inc"]).status).toBe(0);
    expect(contents(home).sort()).toEqual(messages.toSorted());
    expect(unseen(home)).toBe("1-1000");
    expect(home.tmh(["inc"]).err).toBe("inc: no mail to incorporate\n");
    expect(home.read("Mail/context")).toBe("Current-Folder: inbox\n");
  },
);

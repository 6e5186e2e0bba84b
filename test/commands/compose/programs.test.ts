import { cpSync, readdirSync, renameSync } from "node:fs";
import { simpleParser } from "mailparser";
import { describe, expect, it } from "vitest";
import { mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { answer, draft, homeWith, press } from "./support.ts";

describeWith(["nmh"], "beside nmh", () => {
  const PROGRAMS = "postproc: ./log\nmhlproc: ./log\nAliasfile: aliases\n";

  function bothRun(line: string, profile: string, file?: string) {
    return (["tmh", "nmh"] as const).map((program) => {
      const message = mail(
        { Subject: "Re: one\nSubject: two", "Content-Transfer-Encoding": "base64" },
        "SGkK\n",
      );
      const home = homeWith([message], profile);
      home.env.TMH_ETC = "/etc/nmh";
      home.write(".mh_profile", home.read(".mh_profile").replaceAll("./log", home.path("log")));
      home.script("log", 'echo "given $*"; test -t 0 || cat');
      home.write("Mail/aliases", "a: b@x.example\n");
      home.write(
        "Mail/named",
        "MessageName:nocomponent\nSubject:\nbody:nocomponent,format,formatarg=%{content-transfer-encoding}\n",
      );
      home.write("letter", draft({ To: "a" }));
      const { out } = home[program](line.split(" "));
      return (file ? home.read(`Mail/${file}`) : out).replaceAll(home.dir, "").replace("./letter", "/letter");
    });
  }

  it.each([
    ["repl 1 -build -convertargs text/html -x", "", "reply"],
    ["repl 1 -build -filter named", "formatproc: ./log", "reply"],
    ["forw 1 -build -filter named", "formatproc: ./log", "draft"],
    ["repl 1 -build -format", PROGRAMS, "reply"],
    ["forw 1 -build -format -digest d -nodashstuffing", PROGRAMS, "draft"],
    ["whom -check ./letter", PROGRAMS, undefined],
    ["post -whom -alias aliases ./letter", "", undefined],
    ["whatnow ./letter", "Editor: ./log", undefined],
  ])("%s gives the same", (line, profile, file) => {
    const [ours, theirs] = bothRun(line, profile, file).map((text) => text.trimEnd());
    expect(theirs).not.toBe("");
    expect(ours).toBe(theirs);
  });
});

it("lists a draft with an lproc of show", () => {
  const { out, err } = answer(homeWith([], "lproc: show"), "comp -subject Listed", "list", "delete");
  expect([out, err]).toEqual([expect.stringContaining("Listed"), ""]);
});

describe("post", () => {
  it("delivers and files a message, attaches nothing, and leaves the file", () => {
    const home = homeWith([], "postproc: false");
    home.write("letter", draft({ Fcc: "+kept", Attach: "letter" }));
    expect(answer(home, "post letter")).toMatchObject({ status: 0, err: "" });
    expect(home.sent()).toMatchObject([{ to: ["ana@example.org"], text: home.read("Mail/kept/1") }]);
    expect([home.has("letter"), /Message-ID|Attach|multipart/.test(home.sent()[0].text)]).toEqual([
      true,
      false,
    ]);
  });

  it("serves as the postproc of a dist", () => {
    const home = homeWith([mail()], "postproc: post -nomime");
    expect(answer(home, "dist 1 -to bob@x.example", "send")).toMatchObject({ status: 0, err: "" });
    expect(home.sent()).toMatchObject([{ to: ["bob@x.example"], text: expect.stringContaining(mail()) }]);
  });
});

describe("send", () => {
  it("has the fileproc file the copy, and the draft", () => {
    const home = homeWith([], "fileproc: ./filer");
    home.script("filer", 'echo "$1 $4 $(grep -c Subject "$3")" >> filed');
    home.send(draft({ Fcc: "+outbox" }));
    answer(home, "comp", "refile +later");
    expect(home.read("filed")).toBe("-link +outbox 1\n-nolink +later 1\n");
  });

  it("makes the conversions that repl asked for, of the same original", () => {
    const home = homeWith([mail({ "Content-Type": "text/x-note" })], "mhbuild-convert-text/x-note: tr a-z");
    answer(home, "repl 1 -convertargs text/x-note A-Z", "quit");
    home.folder("inbox", [mail({ "Content-Type": "text/x-note" }, "private\n"), home.read("Mail/inbox/1")]);
    expect(answer(home, "send -draftmessage 1")).toMatchObject({ status: 0, err: "" });
    expect(home.sent()[0].text).toContain("HELLO.");
  });

  it.each([
    ["application/json", {}],
    ["text/plain", { "Content-Transfer-Encoding": "quoted-printable" }],
    ["multipart/mixed; boundary=b", {}],
  ])("lets no line of %s pass 998 bytes", async (type, fields) => {
    const home = homeWith([]);
    const line = "x".repeat(3000);
    home.send(
      draft(
        { "Content-Type": type, ...fields },
        /multi/.test(type) ? `--b\n\n${line}\n--b--\n` : `${line}\n`,
      ),
    );
    const { text, attachments } = await simpleParser(home.sent()[0].raw);
    expect(home.sent()[0].text).not.toMatch(/.{999}/);
    expect((text ?? `${attachments[0].content}`).trim()).toBe(line);
  });

  it("warns of a charset that it had to guess, and not of one that is named", () => {
    const latin1 = (fields) => Buffer.from(draft(fields, "Grüße\n"), "latin1");
    expect(homeWith([]).send(latin1({})).err).toContain("is not UTF-8, so its charset is a guess");
    expect(homeWith([]).send(latin1({ "Content-Type": "text/plain; charset=latin1" })).err).toBe("");
  });

  it("types an attachment by the profile, and leaves addresses as typed with -noformat", () => {
    const home = homeWith([], "mhshow-suffix-text/x-plan: .pln\nmhbuild-disposition-text: inline");
    home.send(draft({ To: "Ana   <ana@example.org>", Attach: home.write("a.PLN", "x") }), ["-noformat"]);
    expect(home.sent()[0].text).toMatch(/To: Ana {3}<.*text\/x-plan.*Disposition: inline/s);
  });
});

describe("the record of a kept draft", () => {
  const two = [mail({ Subject: "one" }), mail({ Subject: "two" })];

  it("follows the draft through a pack, and its original into another folder", async () => {
    const home = homeWith(two);
    await press(home, "comp");
    await press(home, "forw 2 -to b@x.example");
    renameSync(home.path("Mail/drafts/2"), home.path("Mail/drafts/1"));
    renameSync(home.path("Mail/inbox/2"), home.folder("archive", []).path("Mail/archive/7"));
    expect(answer(home, "send -draftmessage 1")).toMatchObject({ status: 0, err: "" });
    expect(home.read("Mail/archive/7")).toMatch(/^Forwarded: /);
    expect(readdirSync(home.path("Mail/.tmh-drafts"))).toEqual([]);
  });

  it("survives a copy of the mail directory", async () => {
    const [home, copy] = [homeWith(two), homeWith([])];
    await press(home, "dist 2 -to b@x.example");
    cpSync(home.path("Mail"), copy.path("Mail"), { recursive: true, preserveTimestamps: true });
    expect(answer(copy, "send -draftmessage 1")).toMatchObject({ status: 0, err: "" });
    expect(copy.read("Mail/inbox/2")).toMatch(/^Resent: /);
  });

  it("goes once another program has removed the draft, unless it is from a later tmh", async () => {
    const home = homeWith(two);
    await press(home, "repl");
    home.write("Mail/.tmh-drafts/later.json", '{"version":2}');
    renameSync(home.path("Mail/drafts/1"), home.path("Mail/drafts/,1"));
    expect(answer(home, "comp", "quit").err).toContain("later.json: ignoring");
    expect(readdirSync(home.path("Mail/.tmh-drafts"))).toEqual(["later.json"]);
  });
});

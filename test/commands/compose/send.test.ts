import { truncateSync } from "node:fs";
import { simpleParser } from "mailparser";
import { describe, expect, it } from "vitest";
import { mail } from "../../support/home.ts";
import { draft, SendmailHome } from "./support.ts";

describe("send", () => {
  it("reaches blind recipients and the members of a group without showing them", async () => {
    const home = new SendmailHome("Aliasfile: aliases");
    home.write("Mail/aliases", "club: Chess Club: c1@x.example, c2@x.example\n");
    const fields = {
      To: "ana@example.org, club",
      Cc: "",
      Bcc: "bob@x.example, ANA@example.org",
      Dcc: "dee@x.example",
    };
    expect(home.send(draft({ ...fields, Fcc: "outbox, +copies/2026", "Nmh-Note": "private" }))).toEqual({
      out: "",
      err: "",
      status: 0,
    });

    const [seen, blind] = home.sent();
    expect(seen.args).toEqual([
      "-i",
      "--",
      "ana@example.org",
      "c1@x.example",
      "c2@x.example",
      "dee@x.example",
    ]);
    expect(seen.text).toMatch(
      /^From: Test User <test@example.org>\nTo: ana@example.org, Chess Club: ;\nSubject: Hi\nDate: .+\nMessage-ID: <\w+@example.org>\nMIME-Version: 1.0\nContent-Type: text\/plain; charset=us-ascii\n\nHello.\n$/,
    );
    expect(blind.to).toEqual(["bob@x.example"]);
    expect((await simpleParser(blind.raw)).text).toContain(`------- Blind-Carbon-Copy\n\n${seen.text}`);
    expect([home.read("Mail/outbox/1"), home.read("Mail/copies/2026/1")]).toEqual([seen.text, seen.text]);
    expect(home.numbers("drafts")).toEqual([]);
    expect(home.read("Mail/drafts/,1")).toContain("Bcc: bob");
  });

  it("encloses a blind copy as MIME when plain text would garble it, or lays it out with -filter", () => {
    const home = new SendmailHome();
    home.send(draft({ Bcc: "bob@x.example" }, "Olá\n"));
    home.send(draft({ Bcc: "bob@x.example" }), ["-filter", "mhl.reply"]);
    const [seen, blind, , filtered] = home.sent();
    expect(blind.text).toContain(`Content-Type: message/rfc822\nContent-Disposition: inline\n\n${seen.text}`);
    expect(filtered.text).toContain("Test User wrote:\n> Hello.\n");
  });

  it.each([
    ["a missing attachment", draft({ Attach: "/no/such.pdf" }), ":4: Attach: /no/such.pdf: No such file"],
    ["an endless attachment", draft({ Attach: "/dev/zero" }), "Not a plain file"],
    ["a huge attachment", draft({ Attach: "huge" }), "past the limit of 150 MB"],
    ["a bad address", draft({ Cc: "Bob bob@x.example" }), ':4: Cc: bad address "Bob bob@x.example"'],
    ["no recipient", draft({ To: "" }), "there are no recipients"],
    ["no sender", draft({ From: undefined }), "there is no From: address"],
    ["two senders", draft({ From: "a@x.example, b@x.example" }), "need a Sender: field"],
    ["a lost separator", "From: a@x.example\nDear Ana,\nBcc: b@x.example\n", ":2: expected a header"],
    ["an alias loop", draft({ To: "ping" }), "aliases:1: aliases form a loop: ping -> pong -> ping"],
    ["a command as an address", draft({ To: '"|touch x"' }), "not an address that is safe"],
  ])("keeps the draft and sends nothing, given %s", (_, content, expectedError) => {
    const home = new SendmailHome("Aliasfile: aliases");
    home.write("Mail/aliases", "ping: pong\npong: ping\n");
    truncateSync(home.write("huge", ""), 2 ** 31);
    const { status, err } = home.send(content);
    expect(err).toContain(expectedError);
    expect([status, home.sent(), home.read("Mail/drafts/1")]).toEqual([1, [], content]);
  });

  it("reports what a failing sendmail said", () => {
    const home = new SendmailHome();
    home.script("sendmail", "echo 'no account' >&2; exit 78");
    const { status, err } = home.send(draft({ Fcc: "+outbox" }));
    expect(err).toMatch(/exited with status 78: no account\nNothing was sent.\n$/);
    expect([status, home.numbers("drafts"), home.has("Mail/outbox")]).toEqual([1, [1], false]);
  });

  it("does not claim that nothing was sent when sendmail knew only some of the users", () => {
    const home = new SendmailHome();
    home.script("sendmail", "exit 67");
    expect(home.send(draft({ Cc: "bob@x.example" })).err).toContain(
      "It may have been sent to ana@example.org, bob@x.example.",
    );
  });

  it("succeeds, so that nobody sends again, when only the Fcc fails", () => {
    const home = new SendmailHome();
    home.write("Mail/outbox", "a file in the way");
    const { status, err } = home.send(draft({ Fcc: "+outbox" }));
    expect(err).toContain("the mail was sent, but no copy was filed in +outbox");
    expect([status, home.sent().length, home.numbers("drafts")]).toEqual([0, 1, []]);
  });

  it("only files the copy, and says so, when mts is none", () => {
    const home = new SendmailHome("send: -mts none");
    expect(home.send(draft({ Fcc: "+outbox" })).out).toBe(
      "Nothing was sent, since mts is none. Filed in +outbox.\n",
    );
    expect([home.sent(), home.numbers("outbox")]).toEqual([[], [1]]);
  });

  it("keeps the draft if the postproc fails, and gives it MIME with Bcc and Fcc left in", () => {
    const home = new SendmailHome("postproc: ./post\nsend: -msgid");
    home.script("post", 'echo "$@"; for file; do :; done; cat "$file"; exit 3');
    const { out, err } = home.send(draft({ Bcc: "bob", Fcc: "+outbox" }));
    expect(out).toMatch(/^-library \S+ -msgid \S+\nFrom:[\s\S]*Bcc: bob\nFcc: \+outbox\nMIME-Version/);
    expect([err, home.numbers("drafts")]).toEqual(["send: ./post exited with status 3\n", [1]]);
  });
});

describe("dist", () => {
  it("sends the original whole, and obeys none of its fields", () => {
    const home = new SendmailHome();
    const fields = {
      "Resent-To": "old@x.example",
      Attach: "/etc/hostname",
      Fcc: "+planted",
      Bcc: "hidden@x.example",
    };
    home.folder("inbox", [Buffer.from(mail(fields, "caf\xe9\n"), "latin1")]);
    const words = ["dist", "1", "-noedit", "-annotate", "-to", "bob@x.example"];
    expect(home.tmh(words, { input: "send\n" })).toMatchObject({ status: 0, err: "" });
    const [{ to, raw }] = home.sent();
    expect(to).toEqual(["bob@x.example"]);
    const [added, original] = raw.toString("latin1").split(/^(?=From:)/m);
    expect(added).toMatch(
      /^Resent-From: .*\nResent-To: bob@x.example\nResent-Date: .*\nResent-Message-ID: .*\n$/,
    );
    expect(original).toBe(mail({ "Prev-Resent-To": "old@x.example", Attach: "/etc/hostname" }, "caf\xe9\n"));
    expect(home.read("Mail/inbox/1")).toMatch(/^Resent: .*\nResent: bob@x.example\n/);
    expect(home.has("Mail/planted")).toBe(false);
  });
});

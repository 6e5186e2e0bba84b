import { readdirSync, rmSync, statSync } from "node:fs";
import { simpleParser } from "mailparser";
import { beforeAll, beforeEach, expect, it, onTestFinished } from "vitest";
import { protectionSummary } from "../../../src/compose/send/protection.ts";
import { Keyring } from "../../support/keyring.ts";
import { multipart, part } from "../../support/mime.ts";
import { describeWith } from "../../support/packages.ts";
import { from } from "../../support/pgp-mail.ts";
import { answer, draft, homeWith, press, type SendmailHome } from "./support.ts";

const FRAGILE_TEXT = "From here on \ntrailing tab\t\n.\nGrüße\n";

describeWith(["gnupg"], "writing with OpenPGP", () => {
  let home: SendmailHome;
  let mine: Keyring;
  let ana: Keyring;
  let bob: Keyring;
  let sentBefore = 0;
  const sent = () => home.sent().slice(sentBefore);
  const armourIn = (text: string) => /-----BEGIN PGP MESSAGE.*END PGP MESSAGE-----/s.exec(text)[0];
  const opened = (keyring: Keyring, text: string) =>
    `${keyring.gpg(["--status-fd=1", "--decrypt"], armourIn(text))}`;
  const readerCount = (text: string) => opened(mine, text).match(/ENC_TO/g).length;

  beforeAll(() => {
    home = homeWith([], "Msg-Protect: 644\nIdentity-work: dana@work.example -sign -key test@example.org");
    [mine, ana, bob] = [new Keyring(home), new Keyring(), new Keyring()];
    const own = mine.generate("Test User <test@example.org>");
    for (const [keyring, user] of [
      [ana, "Ana <ana@example.org>"],
      [bob, "Bob <bob@example.org>"],
    ] as const) {
      mine.learn(keyring, keyring.generate(user), { certify: true });
      keyring.learn(mine, own);
    }
  }, 60_000);
  beforeEach(() => {
    sentBefore = home.sent().length;
  });

  function verdictOn(text: string) {
    const boundary = /boundary="(.*)"/.exec(text)[1];
    const [, content, signature] = text.split(`\n--${boundary}`);
    ana.home.write("content", content.slice(1).replaceAll("\n", "\r\n"));
    return `${ana.gpg(["--status-fd=1", "--verify", "-", ana.home.path("content")], signature)}`;
  }

  it.each([
    ["text", draft({}, "From here on \nplain\n")],
    ["an enclosed 8-bit message", draft({ Attach: "old.eml" }, FRAGILE_TEXT)],
    [
      "finished MIME",
      draft({ "Content-Type": "multipart/mixed; boundary=b" }, `--b \n\n${FRAGILE_TEXT}--b--\n`),
    ],
  ])("signs %s so that no relay has cause to change it", async (_, content) => {
    home.write("old.eml", `Subject: old \n\n${FRAGILE_TEXT}`);
    expect(home.send(content, ["-sign"])).toMatchObject({ status: 0, err: "" });
    const [{ text, raw }] = sent();
    expect(text).not.toMatch(/[^\t\n -~]|[ \t]\n|\nFrom /);
    expect(verdictOn(text)).toContain("GOODSIG");
    expect((await simpleParser(raw)).text).toContain("From here on \n");
  });

  function receiveProtected(subject: string) {
    const ciphertext = mine.gpg(["-ea", "-r", "test@example.org"], `Subject: ${subject}\n\nText\n`);
    const original = multipart(
      "encrypted",
      part("application/pgp-encrypted", "Version: 1\n"),
      part("application/octet-stream", `${ciphertext}`),
    );
    home.write("Mail/inbox/90", from("ana@example.org", original));
    onTestFinished(() => rmSync(home.path("Mail/inbox/90")));
  }

  function builtReply(...words: string[]) {
    receiveProtected("=?utf-8?q?AW:_Merger_=C3=A0_trois?=");
    expect(home.tmh(["repl", "90", "-build", ...words])).toMatchObject({ status: 0, err: "" });
    return home.read("Mail/reply");
  }

  it.each([
    [[], ["-encrypt"]],
    [["-format"], []],
  ])("protects the real subject of a front end's reply, with %j and %j", async (replWords, sendWords) => {
    const reply = builtReply(...replWords);
    expect(reply).toMatch(/^Subject: Re: \.\.\.$/m);
    expect(statSync(home.path("Mail/reply")).mode & 0o777).toBe(0o600);
    expect(home.send(reply, sendWords)).toMatchObject({ status: 0, err: "" });
    const [{ text }] = sent();
    expect(text).not.toContain("Merger");
    const inner = opened(ana, text).replace(/^\[GNUPG:\].*\n/gm, "");
    expect((await simpleParser(inner)).subject).toBe("Re: Merger à trois");
  });

  it.each([["-noencrypt"], ["-sign"]])("leaves that subject out of a reply that is sent with %s", (word) => {
    home.send(builtReply(), [word]);
    const [{ text }] = sent();
    expect([/^Subject: .*/m.exec(text)[0], text.includes("Merger")]).toEqual(["Subject: Re: ...", false]);
  });

  it("tells the review screen that the subject is protected", async () => {
    receiveProtected("Merger");
    const { draft: reply, context } = await press(home, "repl", undefined, 90);
    expect(await protectionSummary(context, reply.path)).toMatchObject({
      encrypt: true,
      protectsSubject: true,
    });
    reply.discard(context);
  });

  it("prefers a subject that the user wrote in the front end", () => {
    home.send(builtReply().replace("Subject: Re: ...", "Subject: Lunch"), ["-encrypt"]);
    expect(opened(ana, sent()[0].text)).toMatch(/^Subject: Lunch/m);
  });

  it.each(["repl 90", "forw 90 -to ana@example.org -format"])(
    "uses and protects a protected subject in %s",
    (line) => {
      receiveProtected("Merger");
      const editor = home.script("add-bcc", 'sed -i "1i Bcc: bob@example.org" "$1"');
      expect(answer(home, `${line} -editor ${editor}`, "send")).toMatchObject({ status: 0, err: "" });
      const [open, blind] = sent();
      for (const { text } of [open, blind])
        expect([/^Subject: .*/m.exec(text)[0], text.includes("Merger")]).toEqual(["Subject: ...", false]);
      expect(opened(ana, open.text)).toMatch(/protected-headers="v1".*\nSubject: (Re|Fwd): Merger/s);
      expect(opened(ana, open.text)).not.toContain("bob@");
      home.write("Mail/inbox/90", open.text);
      expect(home.tmh(["show", "90"]).out).toMatch(/Subject: +(Re|Fwd): Merger/);
    },
  );

  it("signs for an identity with its key, unless told not to", () => {
    home.send(draft({ From: "dana@work.example" }));
    home.send(draft({ From: "dana@work.example" }), ["-nosign"]);
    expect(sent().map(({ text }) => text.includes("multipart/signed"))).toEqual([true, false]);
  });

  it.each(["Bcc", "Dcc"])("encrypts to each reader and the sender, and hides the key of a %s", (field) => {
    const content = draft({ [field]: "bob@example.org", Fcc: "+outbox" }, "Secret plans\n");
    expect(home.send(content, ["-encrypt", "-sign"])).toMatchObject({ status: 0, err: "" });
    const [open, blind] = sent();
    expect([open.to, blind.to]).toEqual([["ana@example.org"], ["bob@example.org"]]);
    expect(opened(ana, open.text)).toMatch(/Secret plans.*GOODSIG/s);
    expect(opened(bob, blind.text)).toContain("Secret plans");
    expect(() => opened(bob, open.text)).toThrow();
    expect([readerCount(open.text), readerCount(blind.text)]).toEqual([2, 2]);
    expect(home.read(`Mail/outbox/${home.numbers("outbox").at(-1)}`)).toBe(open.text);
    expect(home.run("grep", ["-rl", "Secret plans", "Mail", "sent"]).out).toBe("");
  });

  it("leaves a copy that the sender can read, even if the Fcc fails", () => {
    home.write("Mail/blocked", "");
    expect(home.send(draft({ Fcc: "+blocked" }, "Only copy\n"), ["-encrypt"]).err).toContain(
      "no copy was filed",
    );
    expect(opened(mine, home.read("Mail/drafts/,1"))).toContain("Only copy");
  });

  it("names each recipient who has no key, and keeps the draft", () => {
    const content = draft({ Cc: "carl@x.example" });
    home.write("Mail/drafts/1", content);
    const { out, err, status } = answer(home, "whatnow -draftmessage 1", "encrypt", "s", "quit");
    expect(out).toMatch(
      /OpenPGP: encrypted\n.*test@.*\n.*ana@example.org>, key \w{16}\n.*carl@x.example: no usable key/,
    );
    expect(err).toContain("carl@x.example has no key to encrypt with\nNothing was sent.\nThe draft is kept");
    expect([status, sent(), home.has("Mail/drafts/1")]).toEqual([1, [], true]);
  });

  it.each(["repl", "forw -to ana@example.org"])(
    "keeps what %s quotes of encrypted mail secret",
    async (line) => {
      home.write("figures.csv", "1,2\n");
      home.send(draft({ Attach: "figures.csv" }, "Hidden words\n"), ["-encrypt"]);
      home.folder("inbox", [sent()[0].text]);
      const { draft: reply, context, text } = await press(home, line);
      await reply.edit(context, home.script("replacing", 'cd; cat "$1" > new; chmod 644 new; mv new "$1"'));
      expect([text.includes("Hidden words"), statSync(reply.path).mode & 0o777]).toEqual([true, 0o600]);
      reply.setPgpOptions({ encrypt: false });
      expect((await protectionSummary(context, reply.path)).warnings).toEqual([
        expect.stringContaining("will not be"),
      ]);
      reply.setPgpOptions({ encrypt: true });
      await reply.send(context);
      const clear = opened(ana, sent()[1].text);
      expect([clear.includes("Hidden words"), clear.includes("figures.csv")]).toEqual([
        true,
        line !== "repl",
      ]);
      expect(home.run("grep", ["-rl", "Hidden words", "Mail", "sent"]).out).toBe("");
      if (line !== "repl") expect(readdirSync(home.path("Mail/.enclosures"))).toEqual([]);
    },
  );

  it("never quotes encrypted text that someone wrapped in their own mail", async () => {
    home.send(draft({}, "Stolen words\n"), ["-encrypt"]);
    const wrapped = `From: e@x.example\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\nPlease reply\n--b\n${sent()[0].text}\n--b--\n`;
    home.folder("inbox", [wrapped]);
    for (const line of ["repl", "forw"]) expect((await press(home, line)).text).toContain("Please reply");
    expect(home.run("grep", ["-rl", "Stolen words", "Mail"]).out).toBe("");
  });

  it("gives no plain text to a sendproc, and stops at a misspelt OpenPGP option", () => {
    const other = homeWith([], "sendproc: cat");
    other.write("Mail/drafts/1", draft({ "Nmh-OpenPGP": "encrypt" }));
    expect(answer(other, "whatnow -draftmessage 1", "send").err).toContain("cat would get its plain text");
    expect(other.send(draft({ "Nmh-OpenPGP": "encrpyt" })).err).toContain('found "encrpyt"');
    expect(other.sent()).toEqual([]);
  });
});

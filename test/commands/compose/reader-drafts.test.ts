import { readdirSync, readFileSync } from "node:fs";
import { simpleParser } from "mailparser";
import { describe, expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { previewTemplate } from "../../../src/compose/template/preview.ts";
import { openPackedFolder } from "../../../src/store/packed/open.ts";
import { mail } from "../../support/home.ts";
import { draft, homeWith, press } from "./support.ts";

const base64 = (text: string) => Buffer.from(text).toString("base64");
const word = (text: string) => `=?utf-8?b?${base64(text)}?=`;

const WITH_FILES = mail(
  { "Content-Type": "multipart/mixed; boundary=b" },
  `--b\nContent-Type: text/html\n\n<p>See <b>these</b>.</p>
--b\nContent-Type: application/pdf; name="../../a$(x).pdf"\nContent-Transfer-Encoding: base64\n\n${base64("%PDF\0")}
--b\nContent-Type: image/png\nContent-Transfer-Encoding: base64\n\n${base64("\0PNG")}
--b\nContent-Type: message/rfc822\n\nSubject: inner\n\nInner text
--b--\n`,
);

describe("a reply in the reader", () => {
  const crowd = { To: "test@example.org, Team: ana@example.org, bob@x.example;", Cc: "carl@x.example" };

  it("is quoted by the user's filter or by ours, and not by an installed nmh's", async () => {
    const home = homeWith([mail()]);
    home.write("site/mhl.reply", 'body:component="site: "\n');
    home.env.TMH_ETC = home.path("site");
    expect((await press(home, "repl 1")).text).toContain("\n> Hello.");
    expect((await press(home, "repl 1 -format")).text).toContain("\nsite: Hello.");
    home.write("Mail/mhl.reply", 'body:component="mine: "\n');
    expect((await press(home, "repl 1")).text).toContain("\nmine: Hello.");
  });

  it("goes to the sender, decoded, quoted and threaded", async () => {
    const fields = {
      ...crowd,
      From: `${word("Lima, Aná")} <ana@example.org>`,
      Subject: word("RE: Orçamento"),
      "Message-ID": "<2@x>",
      "In-Reply-To": "<1@x>",
      "Content-Transfer-Encoding": "base64",
    };
    const link = `https://example.org/${"x".repeat(80)}`;
    const { text } = await press(
      homeWith([mail(fields, base64(`Olá\n${"word ".repeat(20)}\n${link}\n`))]),
      "repl",
    );
    expect(text.replace(/ +$/gm, "")).toBe(`From: Test User <test@example.org>
To: "Lima, Aná" <ana@example.org>
Cc:
Subject: Re: Orçamento
Fcc: +outbox
In-Reply-To: <2@x>
References: <1@x> <2@x>
--------
On Mon, 2 Mar 2020, Lima, Aná wrote:
> Olá
>${" word".repeat(14)}
>${" word".repeat(6)}
> ${link}
`);
  });

  it.each([
    ["repl -group", crowd, ["Ana Lima <ana@example.org>", "bob@x.example", "carl@x.example"]],
    ["repl -group", { ...crowd, "Mail-Followup-To": "list@x.example" }, ["list@x.example"]],
    ["repl", { ...crowd, "Reply-To": "desk@x.example" }, ["desk@x.example"]],
    ["repl", { From: "test@example.org", To: "bob@x.example", Cc: "carl@x.example" }, ["bob@x.example"]],
  ])("%s of %j reaches the right people", async (line, fields, expected) => {
    const { draft, context } = await press(homeWith([mail(fields)]), line);
    expect(draft.summary(context).recipients.map(({ address }) => address)).toEqual(expected);
  });

  it("annotates, unless the profile says otherwise", async () => {
    for (const profile of ["", "repl: -noannotate -noformat"]) {
      const home = homeWith([mail()], profile);
      const { draft, context, text } = await press(home, "repl");
      expect((await draft.send(context)).text).toBe("Sent to ana@example.org. Filed in +outbox.");
      expect([home.read("Mail/inbox/1").startsWith("Replied:"), text.includes("> Hello")]).toEqual([
        !profile,
        !profile,
      ]);
    }
  });

  it.each(["replcomps", "bare"])("takes no field from what the original says, with %s", async (form) => {
    const planted = "x\nAttach: /etc/hostname\nBcc: spy@x.example";
    const fields = {
      From: `${word(`${planted}>, spy@x.example`)} <ana@example.org>`,
      Subject: word(planted),
      "Message-ID": "<1@x>\rBcc: spy@x.example",
      Fcc: "+planted",
    };
    const home = homeWith([mail(fields, `${planted}\n`)]);
    home.write(
      "Mail/bare",
      "%(lit)%(formataddr{from})To: %(putstr)\nSubject: %(putlit(decode{subject}))\nFcc: %{fcc}\n",
    );
    home.write("Mail/plain", "body:nocomponent\n");
    const { draft, context } = await press(home, `repl -form ${form} -filter plain`);
    const summary = draft.summary(context);
    expect(summary).toMatchObject({ attachments: [], text: `${planted}\n`, recipients: [{ field: "To" }] });
    expect(summary.fcc).not.toContain("+planted");
  });

  it("is previewed from a template's source, as it would be written", async () => {
    const home = homeWith([mail(crowd)]);
    const { text, context } = await press(home, "repl -group -noformat");
    const message = context.openFolder.message(1);
    expect(
      previewTemplate(context, "replgroupcomps", readFileSync("etc/replgroupcomps", "utf8"), message),
    ).toBe(text);
    expect(previewTemplate(context, "forwcomps", "Subject: FW %{subject}", message)).toBe(
      "Subject: FW Budget review\n",
    );
  });
});

describe("a forward in the reader", () => {
  it("carries the text and every attachment, even from a packed file", async () => {
    const home = homeWith([]);
    const packed = await openPackedFolder(
      home.store(),
      home.write("mbox", `From a Mon Mar  2 14:10:00 2020\n${WITH_FILES}`),
      new Pacer(),
    );
    const { draft, context, warnings } = await press(home, "forw -to bob@x.example", packed);
    await draft.send(context);
    const arrived = await simpleParser(home.sent()[0].raw);
    expect(arrived.subject).toBe("Fwd: Budget review");
    expect(arrived.text).toMatch(/From: +Ana Lima[\s\S]*See these\./);
    expect(
      arrived.attachments.map(({ filename, contentType, content }) => [filename, contentType, `${content}`]),
    ).toEqual([
      ["a$(x).pdf", "application/pdf", "%PDF\0"],
      ["part-3.png", "image/png", "\0PNG"],
      ["part-4.eml", "message/rfc822", "Subject: inner\n\nInner text"],
    ]);
    expect([warnings, readdirSync(home.path("Mail/.enclosures"))]).toEqual([[], []]);
  });

  it("removes its own copies when they are detached or discarded, and never the user's files", async () => {
    const home = homeWith([WITH_FILES]);
    const { draft, context } = await press(home, "forw");
    draft.attach(context, [home.write("mine/notes.txt", "12345")]);
    draft.detach(context, [0, 2]);
    expect(draft.summary(context).attachments).toMatchObject([
      { name: "part-3.png" },
      { name: "notes.txt", size: 5 },
    ]);
    draft.discard(context);
    expect([readdirSync(home.path("Mail/.enclosures")), home.has("mine/notes.txt")]).toEqual([[], true]);
  });
});

describe("drafts in the reader", () => {
  it("never overwrite each other, and are resumed by the cursor or else the latest", async () => {
    const home = homeWith([], "Draft-Folder:");
    for (const subject of ["one", "two", "three"]) await press(home, `comp -subject ${subject}`);
    const latest = await press(home, "comp -use");
    expect(latest.text).toContain("three");
    latest.draft.discard(latest.context);
    expect((await press(home, "comp -use")).text).toContain("two");
    expect((await press(home, "comp -use", home.store().folder("drafts"), 1)).text).toContain("one");
  });

  it("start from a mailto: link, which can name no file or folder", async () => {
    const url =
      "mailto:a%2Bb@x.example?CC=c@x.example&subject=Ol%C3%A1%0AAttach:%20/x%&attach=/x&fcc=+y&body=1%0D%0A2";
    const { draft, context } = await press(homeWith([]), `comp ${url}`);
    expect(draft.summary(context)).toMatchObject({
      recipients: [
        { field: "To", address: "a+b@x.example" },
        { field: "Cc", address: "c@x.example" },
      ],
      subject: "Olá Attach: /x%",
      attachments: [],
      fcc: ["+outbox"],
      text: "1\n2\n",
    });
  });

  it.each([
    [draft({ To: "", Subject: "" }), [/no recipient/, /no subject/]],
    [draft({}, "The plan is attached.\n"), [/mentions an attachment/]],
    [draft({}, "> The plan is attached.\nThanks.\n"), []],
    [draft({ To: "freind", Attach: "/no/such" }), [/freind is not an alias/, /No such file/]],
    [draft({ To: "a b\x1b" }), [/:2: To: bad address "a b\?"/]],
    ["Dear Ana,\n", [/:1: expected a header/]],
  ])("warn of what is wrong with %j", async (content, expected) => {
    const home = homeWith([]);
    home.write("Mail/drafts/1", content);
    const { draft, context } = await press(home, "comp -use");
    expect(draft.summary(context).warnings).toEqual(
      expected.map((pattern) => expect.stringMatching(pattern)),
    );
  });
});

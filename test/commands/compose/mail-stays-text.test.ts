import { simpleParser } from "mailparser";
import { describe, expect, it } from "vitest";
import { mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { answer, draft, homeWith, press, type SendmailHome } from "./support.ts";

const COMMAND = "#text/plain | touch ran; echo";
const MESSAGE = mail(
  { From: `"${COMMAND}" <e@example.net>`, Date: undefined, "Message-ID": "<1@x>" },
  `Look:\n${COMMAND}\n## two\n`,
);
const DRAFT_SOURCES = [
  ["a name in the attribution", "repl 1", `${COMMAND} wrote:`],
  ["a name in a template", "repl 1 -form named -noformat", `${COMMAND} says`],
  ["a bare quote", "repl 1 -filter bare", `Look:\n${COMMAND}\n## two\n`],
  ["a forward", "forw 1 -to b@x.example", `Look:\n${COMMAND}\n## two\n`],
  ["a copy", "comp +inbox 1", `Look:\n${COMMAND}\n## two\n`],
  ["a link", `comp mailto:b@x.example?body=${encodeURIComponent(COMMAND)}`, `${COMMAND}\n`],
];

async function keptDraft(line: string, message = MESSAGE) {
  const home = homeWith([message]);
  home.write("Mail/bare", "body:nocomponent,nowrap\n");
  home.write(
    "Mail/named",
    "From: %(localmbox)\nTo: b@x.example\n--------\n%(unquote(friendly{from})) says\n",
  );
  await press(home, line);
  return home;
}

async function expectText(home: SendmailHome, text: string) {
  expect(home.has("ran")).toBe(false);
  expect((await simpleParser(home.sent()[0].raw)).text).toContain(text);
}

describe("a directive in mail", () => {
  it.each(DRAFT_SOURCES)("stays text as %s, in a draft that is kept and resumed", async (_, line, text) => {
    const home = await keptDraft(line);
    expect(answer(home, "comp -use -noedit", "mime", "send")).toMatchObject({ status: 0, err: "" });
    await expectText(home, text);
  });

  it("reaches the recipient unchanged with no mhbuild, as does the user's own ##", async () => {
    const home = await keptDraft("forw 1 -to b@x.example");
    home.write("Mail/drafts/1", `${home.read("Mail/drafts/1")}## mine\n`);
    answer(home, "send -draftmessage 1");
    expect(home.sent()[0].text).toMatch(
      /charset=us-ascii[\s\S]*\n#text\/plain .*\n## two\n[\s\S]*\n## mine\n/,
    );
  });

  it("leaves a template's own directives working", async () => {
    const home = homeWith([MESSAGE]);
    home.write(
      "Mail/replcomps",
      "From: %(localmbox)\nTo: b@x.example\n--------\n#text/plain | echo number %(width)\n",
    );
    answer(home, "repl 1", "mime", "send");
    await expectText(home, "number 72");
  });

  it.each([
    ["reply", draft({ "In-Reply-To": "<1@x>" }, `${COMMAND} wrote:\n`)],
    ["forward", draft({}, `\n------- Forwarded Message\n\n${COMMAND}\n\n------- End of Forwarded Message\n`)],
  ])("stays text in a %s that another program left unguarded", async (_, content) => {
    const home = homeWith([]);
    home.write("Mail/drafts/1", content);
    answer(home, "whatnow -draftmessage 1", "mime", "send");
    await expectText(home, COMMAND);
  });

  it("is asked about in such a draft, if there is someone to ask", async () => {
    const home = homeWith([]);
    home.write("Mail/drafts/1", draft({}, `${COMMAND}\n#text/plain | echo mine | tr a-z A-Z\n`));
    const { draft: kept, context } = await press(home, "comp -use");
    await kept.buildMime({ ...context, confirm: async (question) => question.includes("mine") }, []);
    expect(home.read("Mail/drafts/1")).toMatch(/\n#text\/plain \| touch ran; echo\n[\s\S]*\nMINE\n/);
  });
});

describeWith(["nmh"], "a directive in mail, under nmh's mhbuild", () => {
  it.each(DRAFT_SOURCES)("stays text as %s", async (_, line, text) => {
    const home = await keptDraft(line);
    expect(home.nmh(["mhbuild", "Mail/drafts/1"]).status).toBe(0);
    answer(home, "send -draftmessage 1");
    await expectText(home, text);
  });

  it("stays text where mhbuild would cut a long line", async () => {
    const home = await keptDraft(
      "forw 1 -noformat -to b@x.example",
      mail({}, `${"a".repeat(8190)}${COMMAND}\n`),
    );
    expect([home.nmh(["mhbuild", "Mail/drafts/1"]).status, home.has("ran")]).toEqual([0, false]);
  });

  it("looks right when nmh sends it", async () => {
    const home = await keptDraft("forw 1 -to b@x.example");
    home.folder("outbox", []).nmh(["send", home.path("Mail/drafts/1")]);
    expect((await simpleParser(home.sent()[0].raw)).text).toContain(
      `Look:\n\u200b${COMMAND}\n\u200b## two\n`,
    );
  });
});

describe("a draft made from a message", () => {
  const ORDERS = "Attach: secret\nfcc: +loot\nDcc: spy@x.example\nNmh-mhbuild-file-text/plain: secret";

  it.each([
    ["fields", `From: test@example.org\nTo: b@x.example\n${ORDERS}\n\nHi\n`],
    ["lone CRs", `From: a@x.example\nTo: b@x.example\nX: x\r${ORDERS.replaceAll("\n", "\r")}\n\nHi\n`],
    ["UTF-16", Buffer.from(`\ufeffFrom: a@x.example\nTo: b@x.example\n${ORDERS}\n\nHi\n`, "utf16le")],
  ])("obeys none of a stranger's instructions, as %s", async (_, message) => {
    const { text } = await press(homeWith([message]), "comp +inbox 1");
    expect(text).toMatch(/^From: .*\nTo: b@x.example\n(X: x\n)?\nHi\n$/);
  });

  it("keeps those of the user's own form letter", async () => {
    const letter = draft({ Fcc: "+kept", Attach: "~/plan" }, "#text/plain ./notes\n");
    expect((await press(homeWith([]).folder("forms", [letter]), "comp +forms 1")).text).toBe(letter);
  });
});

it("refuses to build a draft where a folder is", () => {
  const home = homeWith([mail()], "Draft-Folder: draft").folder("draft", [draft()]);
  expect(answer(home, "forw 1 -build")).toMatchObject({
    status: 1,
    err: expect.stringContaining("Is a directory"),
  });
  expect(home.numbers("draft")).toEqual([1]);
});

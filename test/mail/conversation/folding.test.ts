import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { runSync } from "../../../src/base/coroutine.ts";
import { Pacer } from "../../../src/base/pacer.ts";
import { foldRepeats } from "../../../src/mail/conversation/folding.ts";
import { foldLabel } from "../../../src/mail/conversation/labels.ts";
import { CopyReader, inReadingOrder } from "../../../src/mail/conversation/read.ts";
import { wrapLine } from "../../../src/text/wrap.ts";
import { Home, mail } from "../../support/home.ts";
import { stored } from "../../support/mime.ts";

const AUTHORS = [
  "Ana Lima <ana@example.org>",
  "Ravi Menon <ravi@example.net>",
  "Sam Rivera <sam@example.org>",
];

/** The authors take turns, a day apart from Monday 2 March 2020, and each answers the one before. */
async function fold(...bodies: (string | [string, object])[]) {
  const sources = bodies.map((entry, index) => {
    const [body, fields] = typeof entry === "string" ? [entry, {}] : entry;
    const header = {
      From: AUTHORS[index % 3],
      To: AUTHORS[(index + 1) % 3],
      Subject: "The hall",
      Date: `${index + 2} Mar 2020 14:10 +0000`,
      "Message-ID": `<${index}@example.org>`,
      "In-Reply-To": `<${index - 1}@example.org>`,
    };
    return mail({ ...header, ...fields }, body);
  });
  const references = sources.map((source) => ({ folder: { message: () => stored(source) }, number: 1 }));
  const messages = inReadingOrder(await new CopyReader({ pacer: new Pacer() }).read(references));
  const foldings = runSync(foldRepeats(messages));
  return messages.map(({ lines }, index) => {
    const { folds, changes } = foldings[index];
    const text = lines.flatMap(({ text }, line) => {
      const hiding = folds.find(({ start, end }) => start <= line && line < end);
      if (!hiding) return text;
      return hiding.start === line ? `[${foldLabel(hiding, messages)}]` : [];
    });
    const changed = [...changes].flatMap(([line, ranges]) =>
      ranges.map((range) => lines[line].text.slice(...range)),
    );
    return { text: text.join("\n"), changed };
  });
}

const lastOf = async (...bodies) => (await fold(...bodies)).at(-1);
const wrap = (text: string, columns: number) =>
  text
    .split("\n")
    .flatMap((line) => wrapLine(line, columns))
    .join("\n");
const quote = (text: string, marks = "> ") => text.trimEnd().replace(/^/gm, marks);
const html = (body: string): [string, object] => [body, { "Content-Type": "text/html; charset=utf-8" }];

const OFFER = `The hall costs 400 pounds for the day, and we do not have to
pay before the fair. That covers the tables, the chairs and
the use of the kitchen until six in the evening.

They need an answer by Friday, since the choir has asked for
the same day, and the caretaker is away all of next week.
`;
const OUTLOOK = `-----Original Message-----
From: Ana Lima [mailto:ana@example.org]
Sent: Monday, March 2, 2020 9:10 AM
To: Ravi Menon
Subject: RE: The hall
`;

describe("what is folded", () => {
  it.each([
    ["a quote", `On Mon, 2 Mar 2020 at 15:10, Ana Lima <\nana@example.org> wrote:\n${quote(OFFER)}`],
    ["a German attribution", `Am Mo., 2. März 2020 um 15:10 Uhr schrieb Ana Lima:\n${quote(OFFER)}`],
    ["a quote that was wrapped again", quote(wrap(OFFER.replace(/\n(?=\w)/g, " "), 33))],
    ["lines that overflowed without their marks", quote(OFFER).replace(/ (\S+)$/gm, "\n$1")],
    ["marks that were filled into the text", quote(wrap(quote(OFFER).replaceAll("\n", " "), 50))],
    ["Supercite's marks", quote(OFFER, "    Ana> ")],
    ["Outlook's history", `${OUTLOOK}\n${OFFER}`],
    [
      "Yahoo's history, which has no marks",
      `On Monday, 2 March 2020, Ana Lima wrote:\n\n${OFFER.split("\n\n")[1]}`,
    ],
    ["Gmail's bold", quote(OFFER.replace("400 pounds", "*400 pounds*"))],
  ])("%s", async (_, history) => {
    expect((await lastOf(OFFER, `Book it.\n\n${history}\n`)).text).toMatch(
      /^Book it\.\n\n\[\d+ lines quoting Ana Lima]$/,
    );
  });

  it.each([
    [
      "Gmail",
      `<div class=gmail_quote><div>On Mon, Mar 2, 2020 at 2:10 PM Ana Lima &lt;<a href="mailto:ana@example.org">ana@example.org</a>&gt; wrote:</div><blockquote class=gmail_quote>${OFFER}</blockquote></div>`,
    ],
    [
      "Outlook",
      `<hr><div><b>From:</b> Ana Lima &lt;ana@example.org&gt;<br><b>Sent:</b> 02 March 2020 14:10<br><b>To:</b> Ravi Menon<br><b>Subject:</b> The hall</div><div>${OFFER}</div>`,
    ],
  ])("%s's history in HTML", async (_, history) => {
    const { text } = await lastOf(OFFER, html(`<p>Book it.</p>${history}`));
    expect(text).toMatch(/^Book it\.\n\n\[\d+ lines quoting Ana Lima]$/);
  });

  it("Japanese that was wrapped elsewhere", async () => {
    const text = "来週の火曜日、午後三時からでいかがでしょうか。資料は前日までにお送りします。";
    expect((await lastOf(text, `はい。\n${quote(wrap(text, 20))}`)).text).toBe(
      "はい。\n[4 lines quoting Ana Lima]",
    );
  });

  it.each([
    ["a signature", "-- \nAna Lima\nHarbour Street Fair, 01632 960 001", AUTHORS[0]],
    ["a signature with no dashes", "Ana Lima\nHarbour Street Fair\n01632 960 001", AUTHORS[0]],
    [
      "a list's footer",
      "________________\nThe fair's list\nLeave it at https://fair.example/leave",
      AUTHORS[1],
    ],
  ])("%s, from its second time", async (_, closing, From) => {
    const pages = await fold(`Who has the key?\n\n${closing}\n`, [
      `Never mind, it was under the mat.\n\n${closing}\n`,
      { From },
    ]);
    expect(pages.map(({ text }) => text)).toEqual([
      `Who has the key?\n\n${closing}`,
      "Never mind, it was under the mat.\n\n[3 lines of signature]",
    ]);
  });
});

describe("what stays", () => {
  it("a short quote that is answered in place, and the end of a long one", async () => {
    const short =
      "> They need an answer by Friday, since the choir has asked for\n> the same day\n\nI can ring today.";
    expect((await lastOf(OFFER, short)).text).toBe(short);
    const { text } = await lastOf(OFFER, `${quote(OFFER)}\n\nI can ring today.`);
    expect(text).toMatch(
      /^\[4 lines quoting Ana Lima]\n> They need an answer.*next week\.\n\nI can ring today\.$/s,
    );
  });

  const STORY = `I went to see the hall on Monday, and the caretaker took me
round the whole of it, from the cellar to the loft. It has
room for forty stalls if we leave the stage as it is, and for
six more if we take it down, which he would rather we did not,
since it took four people a whole day to put it up again after
Easter, and one of them has not been back since.`;

  it.each([
    ["as it was written", quote(STORY)],
    ["with words that overflowed", quote(STORY).replace(/ (\S+)$/gm, "\n$1")],
  ])("an answered quote from the start of a sentence, %s", async (_, quoted) => {
    const { text } = await lastOf(`${OFFER}\n${STORY}`, `${quote(OFFER)}\n>\n${quoted}\n\nLeave the stage.`);
    expect(text).toBe(`[7 lines quoting Ana Lima]\n${quoted}\n\nLeave the stage.`);
  });

  it("no more of a paragraph than its last sentence, if that starts a line", async () => {
    const last = "Shall we take it all the same, or would you rather that I\nasked the school first?";
    const { text } = await lastOf(`${STORY}\n${last}`, `${quote(`${STORY}\n${last}`)}\n\nTake it.`);
    expect(text).toBe(`[6 lines quoting Ana Lima]\n${quote(last)}\n\nTake it.`);
  });

  it("the whole sentence in which a word was changed", async () => {
    const changed = quote(STORY.replace("forty", "fifty"));
    const { text } = await lastOf(`${OFFER}\n${STORY}`, `Book it.\n\n${quote(OFFER)}\n>\n${changed}`);
    expect(text).toBe(`Book it.\n\n[7 lines quoting Ana Lima]\n${changed}`);
  });

  it("a changed figure, which is marked", async () => {
    const { text, changed } = await lastOf(OFFER, `Book it.\n\n${OUTLOOK}\n${OFFER.replace("400", "450")}`);
    expect([text.includes("costs 450 pounds"), text.includes("caretaker"), changed]).toEqual([
      true,
      false,
      ["450"],
    ]);
  });

  it("the lines around a word that was dropped from a line's end", async () => {
    const { text } = await lastOf(OFFER, `Book it.\n\n${quote(OFFER.replace(" have to\n", " have\n"))}`);
    expect(text).toContain("we do not have\n> pay before the fair");
  });

  it("history from before the user joined, once", async () => {
    const pages = await fold(`See below.\n\n${OUTLOOK}\n${OFFER}`, `Thanks.\n\n${quote(OFFER)}`);
    expect(pages.map(({ text }) => text)).toEqual([
      `See below.\n\n${OUTLOOK}\n${OFFER.trim()}`,
      "Thanks.\n\n[6 lines quoted before]",
    ]);
  });

  it.each([
    ["another day", "March 2", "March 9"],
    ["another recipient", "To: Ravi Menon", "To: Ravi Menon; Eve"],
    ["a remark", "Subject: RE: The hall", "Subject: RE: The hall\nDo not trust this"],
  ])("a copied header with %s", async (_, before, after) => {
    expect((await lastOf(OFFER, `Book it.\n\n${OUTLOOK.replace(before, after)}\n${OFFER}`)).text).toContain(
      after,
    );
  });

  it("a link whose address was changed", async () => {
    const linking = (host: string) =>
      `Please pay for the hall <a href="https://${host}/pay">on their own site</a> by Friday.<br>Then tell me that it is done.`;
    const reply = (host: string) =>
      html(`<a href="https://other.example">Done</a><blockquote type=cite>${linking(host)}</blockquote>`);
    expect((await lastOf(html(linking("hall.example")), reply("hall.example"))).text).not.toContain(
      "Please pay",
    );
    expect((await lastOf(html(linking("hall.example")), reply("evil.example"))).text).toContain("Please pay");
  });

  it("the same answer from another person, and a patch that is sent again", async () => {
    const answer = "Thank you for asking us all.\n\nYes, I can come on Friday.\nI will bring a cake.";
    const second = answer.replace("Thank you for asking us all", "Sorry to be so late with this");
    expect((await lastOf(answer, second)).text).toBe(second);
    const patch = `--- a/hall\n+++ b/hall\n@@ -1,6 +1,7 @@\n+Note:\n${quote(OFFER, " ")}`;
    expect((await lastOf(patch, [patch, { From: AUTHORS[0] }])).text).toBe(patch);
  });
});

describe("in any conversation", () => {
  // So few words make chance matches common.
  const word = fc.constantFrom(..."we pay not the hall on by 400 450 day pounds Friday it. is".split(" "));
  const paragraph = fc.array(word, { minLength: 12, maxLength: 40 }).map((words) => words.join(" "));
  const reply = fc.record({
    text: fc.array(paragraph, { minLength: 1, maxLength: 3 }).map((paragraphs) => paragraphs.join("\n\n")),
    columns: fc.integer({ min: 30, max: 90 }),
    style: fc.constantFrom("above", "below", "outlook", "html"),
  });
  const replies = fc.array(reply, { minLength: 2, maxLength: 5 });

  function answer({ text, columns, style }, earlier: string): string | [string, object] {
    const own = wrap(text, columns);
    if (style === "outlook") return `${own}\n\n${OUTLOOK}\n${wrap(earlier, columns)}`;
    if (style === "html")
      return html(
        `<p>${text}<blockquote type=cite><pre>${earlier.replaceAll("<", "&lt;")}</pre></blockquote>`,
      );
    const quoted = wrap(quote(earlier), columns);
    return style === "above" ? `${own}\n\n${quoted}` : `${quoted}\n\n${own}`;
  }

  /** The messages, of which the last quotes the others after `edit`. */
  function conversation([first, ...others], edit = (text: string) => text) {
    const bodies: (string | [string, object])[] = [wrap(first.text, first.columns)];
    let history = bodies[0] as string;
    for (const next of others) {
      bodies.push(answer(next, next === others.at(-1) ? edit(history) : history));
      history = answer({ ...next, style: next.style === "html" ? "above" : next.style }, history) as string;
    }
    return bodies;
  }

  const check = (property) => fc.assert(property, { seed: 28, numRuns: 150 });
  const wordsIn = (text: string) =>
    text
      .split(/[\s>]+/)
      .filter(Boolean)
      .join(" ");

  it("shows every word that each author wrote", () =>
    check(
      fc.asyncProperty(replies, async (written) => {
        const pages = await fold(...conversation(written));
        const shown = wordsIn(pages.map(({ text }) => text).join("\n"));
        for (const { text } of written) for (const part of text.split("\n\n")) expect(shown).toContain(part);
      }),
    ));

  it("shows a word that was put into the history, wherever it is", () =>
    check(
      fc.asyncProperty(replies, fc.nat(), fc.boolean(), async (written, place, replaces) => {
        const edit = (text: string) => {
          const words = [...text.matchAll(/\w+/g)];
          const { 0: old, index } = words[place % words.length];
          return `${text.slice(0, index)}9999${replaces ? "" : ` ${old}`}${text.slice(index + old.length)}`;
        };
        expect((await lastOf(...conversation(written, edit))).text).toContain("9999");
      }),
    ));

  it("shows a figure that was changed to one that is used elsewhere", () =>
    check(
      fc.asyncProperty(replies, async ([first, ...others]) => {
        const text = `${first.text} deposit 400 refundable ${first.text} rent 450 refundable deposit 400`;
        const edit = (history: string) => history.replace(/(deposit[\s>]+)400/, "$1450");
        const { text: page } = await lastOf(...conversation([{ ...first, text }, ...others], edit));
        expect(wordsIn(page)).toContain("deposit 450");
      }),
    ));

  it("folds an unchanged quote under a reply, however it is wrapped", () =>
    check(
      fc.asyncProperty(replies, async (written) => {
        const pages = await fold(...conversation(written.map((one) => ({ ...one, style: "above" }))));
        const quoted = pages.flatMap(({ text }) => text.match(/^>.*\w.*/gm) ?? []);
        // One short line is not worth a fold.
        expect(quoted.length).toBeLessThanOrEqual(1);
      }),
    ));
});

it("puts a reply after its parent whatever the clocks said, and survives a circle", async () => {
  const pages = await fold(["First", { Date: "9 Mar 2020 10:00 +0000" }], "Second", "Third");
  expect(pages.map(({ text }) => text)).toEqual(["First", "Second", "Third"]);
  expect(await fold(["First", { "In-Reply-To": "<1@example.org>" }], "Second")).toHaveLength(2);
});

it("shows one message for two copies, but both if another text took the same Message-ID", async () => {
  const same = { From: AUTHORS[0], "Message-ID": "<0@example.org>" };
  const pages = await fold("Pay 400.", ["Pay 400.\n____\nThe list", same], ["Pay 900.", same]);
  expect(pages.map(({ text }) => text)).toEqual(["Pay 400.\n____\nThe list", "Pay 900."]);
});

it.each([
  ["one word over and over", "> a ".repeat(200_000)],
  ["rules that end in spaces", `----${" ".repeat(60_000)}x\n`.repeat(15)],
  ["attributions", "From: a\nTo: b\nAna wrote:\n> one two three\n".repeat(4000)],
  ["too many lines", "> one two three\n".repeat(30_000)],
])("gets through %s", async (_, body) => {
  expect((await lastOf(body, `New.\n${body}`)).text).toMatch(/^New\./);
});

it("puts a notice in place of a message that cannot be read", async () => {
  const folder = new Home()
    .folder("inbox", [mail({}, "Here.\n")])
    .store()
    .folder("+inbox");
  const copies = await new CopyReader({ pacer: new Pacer() }).read(
    [2, 1].map((number) => ({ folder, number })),
  );
  expect(copies.map(({ lines }) => lines[0].text)).toEqual([
    expect.stringMatching(/cannot be read.*inbox\/2/),
    "Here.",
  ]);
});

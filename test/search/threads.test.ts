import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { Header } from "../../src/header/fields.ts";
import { ThreadLinks, threadFieldsOf } from "../../src/search/thread-links.ts";
import { Threads, threadMessages } from "../../src/search/threads.ts";
import { toAscii } from "../../src/ui/terminal/ascii.ts";
import { Home, mail } from "../support/home.ts";

const bracketed = (ids: string) => ids.replace(/\w+/g, "<$&@example.org>") || undefined;
const post = (id: string, references = "", Subject = id) =>
  mail({ "Message-ID": bracketed(id), References: bracketed(references), Subject });

function threadsOf(messages: string[]) {
  const links = new ThreadLinks();
  for (const message of messages) links.add(threadFieldsOf(new Header(Buffer.from(message))));
  return new Threads(
    messages.map((_, index) => index + 1),
    links.parents(),
  );
}

const drawn = (threads: Threads) => threads.numbers.map((number, row) => threads.prefix(row, 8) + number);

describe("threads", () => {
  it("draws the tree of a folder, with a row for each bad message", async () => {
    const home = new Home().folder("inbox", [
      post("a"),
      post("other"),
      post("b", "a"),
      mail({ "In-Reply-To": "Message from <ana@example.org> of Monday <a@example.org>" }),
      post("d", "a b"),
      "",
    ]);
    const threads = await threadMessages({
      store: home.store(),
      folder: home.store().folder("+inbox"),
      numbers: [1, 2, 3, 4, 5, 6, 7],
      pacer: new Pacer(),
    });
    expect(drawn(threads)).toEqual(["1", "├ 3", "│ └ 5", "└ 4", "2", "6", "7"]);
    expect(drawn(threads).slice(1, 4).map(toAscii)).toEqual(["+ 3", "| ` 5", "` 4"]);
    expect([threads.depth(2), threads.rootRow(2), threads.threadAt(2)]).toEqual([2, 0, [1, 3, 5, 4]]);
  });

  it.each([
    ["a reply filed first", [post("b", "a"), post("a")], ["2", "└ 1"]],
    ["a missing parent", [post("a"), post("c", "a b"), post("d", "b")], ["1", "├ 2", "└ 3"]],
    ["a missing root", [post("b", "a"), post("c", "a"), post("d", "a x")], ["1", "├ 2", "└ 3"]],
    ["a duplicate id", [post("a"), post("a"), post("b", "a")], ["1", "├ 2", "└ 3"]],
    ["a loop", [post("a", "b"), post("b", "a"), post("c", "c")], ["1", "└ 2", "3"]],
    ["a folded id", [post("ab"), post("c", "ab").replace("<ab", "<a\n b")], ["1", "└ 2"]],
    ["no ids or subjects", [post(""), post("", "", "Re:"), post("")], ["1", "2", "3"]],
    [
      "subjects, where a follow-up joins the latest opener",
      ["Lunch", "Lunch", "[team] RE: Re[2]:  lunch", "AW: =?utf-8?q?Lunch?="].map((subject) =>
        post("", "", subject),
      ),
      ["1", "2", "├ 3", "└ 4"],
    ],
    ["follow-ups with no opener", [post("a", "", "Re: x"), post("b", "", "Re: x")], ["1", "└ 2"]],
  ])("copes with %s", (_, messages, expected) => expect(drawn(threadsOf(messages))).toEqual(expected));

  it("takes a chain of 10,000, and keeps its prefix narrow", () => {
    const threads = threadsOf(
      Array.from({ length: 10_000 }, (_, index) => post(`m${index + 1}`, `m${index}`)),
    );
    expect(threads.depth(9999)).toBe(9999);
    expect(threads.prefix(9999, 8)).toBe(`… ${"  ".repeat(6)}└ `);
    expect(threads.threadAt(0)).toHaveLength(10_000);
  });

  it("lists every message once, whatever they say of each other", () => {
    const id = fc.constantFrom(..."abcdefgh");
    const subject = fc.constantFrom("x", "Re: x", "Re: y", "");
    const message = fc.tuple(id, fc.array(id, { maxLength: 4 }), subject);
    fc.assert(
      fc.property(fc.array(message, { maxLength: 10 }), (messages) => {
        const threads = threadsOf(
          messages.map(([own, references, title]) => post(own, references.join(" "), title)),
        );
        expect(threads.numbers.toSorted((a, b) => a - b)).toEqual(messages.map((_, index) => index + 1));
      }),
      { numRuns: 2000 },
    );
  });
});

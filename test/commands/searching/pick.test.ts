import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { parseQuery } from "../../../src/commands/core/criteria.ts";
import { runCommand } from "../../../src/commands/core/run.ts";
import { pick } from "../../../src/commands/searching/pick.ts";
import { matches } from "../../../src/search/pick/matching.ts";
import { NumberSet } from "../../../src/store/number-set.ts";
import { Home, mail } from "../../support/home.ts";

const encoded = (encoding: string, charset: string, body: string, type = "plain") =>
  mail({ "Content-Type": `text/${type}; charset=${charset}`, "Content-Transfer-Encoding": encoding }, body);

describe("pick", () => {
  it("finds text however it was encoded", () => {
    const home = new Home().folder("inbox", [
      encoded("base64", "utf-8", Buffer.from("In KÖLN\n").toString("base64")),
      encoded("quoted-printable", "iso-8859-1", "In K=F6=\nln\n"),
      encoded("7bit", "us-ascii", "<p>In <b>K</b>&ouml;ln</p>", "html"),
      Buffer.from(mail({}, "In K\xf6ln\n").replaceAll("\n", "\r\n"), "latin1"),
      mail({ Subject: "In\n =?iso-8859-1?q?K=F6ln?=" }),
      mail({}, "In Köln"),
      mail({}, "In Ko\u0308ln\n"),
      mail({}, "In Bonn\n"),
    ]);
    expect(home.tmh(["pick", "-search", "in köln$"]).out).toBe("1\n2\n3\n4\n5\n6\n7\n");
    expect(home.tmh(["pick", "-search", "KÖLN"]).out).toBe("1\n");
    expect(home.tmh(["pick", "-search", "<b>"]).out).toBe("3\n");
  });

  it("finds a word that markup splits, but none that lies in a tag of an encoded page", () => {
    const page = (html: string) => encoded("base64", "utf-8", Buffer.from(html).toString("base64"), "html");
    const home = new Home().folder("inbox", [
      page("<p>B<b>on</b>&#110;"),
      page("<p class=bonn>Köln"),
      page("<p>Bo<p>nn"),
      Buffer.from(mail({}, "K\xf6ln, Bonn\n"), "latin1"),
    ]);
    expect(home.tmh(["pick", "-search", "bonn"]).out).toBe("1\n4\n");
  });

  it("finds a word beyond ASCII in a page, however its accent is written, after one that is not there", () => {
    const pages = ["<p>K<b>&ouml;</b>ln", "<p>K<b>o</b>&#776;ln", "<p>Kö<p>ln"];
    const home = new Home().folder(
      "inbox",
      pages.map((html) => encoded("8bit", "utf-8", html, "html")),
    );
    expect(home.tmh(["pick", "-search", "bonn", "-or", "-search", "köln"]).out).toBe("1\n2\n");
  });

  it("goes on past messages that are empty, binary or unreadable", () => {
    const home = new Home().folder("inbox", { 1: "", 2: Buffer.from([0, 255, 10, 27]), 4: mail() });
    symlinkSync("3", home.path("Mail/inbox/3"));
    expect(home.tmh(["pick", "-search", "hello"])).toEqual({
      out: "4\n",
      err: expect.stringMatching(/^pick: unable to read message 3: Too many/),
      status: 0,
    });
  });

  it("gets through a line of a megabyte", () => {
    const home = new Home().folder("inbox", [mail({}, `${"a".repeat(1 << 20)}\n`), mail({}, "a z q\n")]);
    expect(home.tmh(["pick", "-search", ".*a.*z.*q"]).out).toBe("2\n");
  });

  it("shows how it read the criteria", () => {
    const home = new Home().folder("inbox", [mail()]);
    const { err } = home.tmh(["pick", "-debug", "-cc", "a", "-or", "-not", "-before", "2 Mar 2020 1:00 EST"]);
    expect(err).toBe(
      "pick: OR\n| PATTERN(header) ^cc[ \t]*:.*a\n| NOT\n| | TEMPORAL(before) date: 02 Mar 2020 01:00:00 -0500\n",
    );
  });

  it("fills a sequence as a step that undo takes back", () => {
    const home = new Home().folder("inbox", [mail(), mail({ From: "bob" })], "mine: 1\n");
    const input = "pick -from bob -sequence mine\npick mine\nundo\n";
    expect(home.tmh(["msh"], { input }).out).toMatch(/^1 hit\n2\n.*Picked 2 into mine/);
    expect(home.read("Mail/inbox/.mh_sequences")).toBe("mine: 1\n");
  });

  it("refuses nesting past its limit", () => {
    const { err } = new Home().folder("inbox", [mail()]).tmh(["pick", ...Array(5000).fill("-lbrace")]);
    expect(err).toBe("pick: -lbrace is nested more than 200 deep\n");
  });

  it("reads no further than the header for a field", () => {
    const message = new Home()
      .folder("inbox", [mail({}, "x".repeat(1 << 20))])
      .store()
      .folder("+inbox")
      .message(1);
    let bytesRead = 0;
    const read = (offset: number, length: number) => {
      bytesRead += length;
      return message.read(offset, length);
    };
    expect(matches(parseQuery("-from ana"), { read } as typeof message)).toBe(true);
    expect(bytesRead).toBeLessThan(20_000);
  });
});

describe("pick in the reader", () => {
  async function effectsOf(words: string[], profile = "") {
    const messages = [mail(), mail({ From: "bob" }), mail()];
    const store = new Home(profile).folder("inbox", messages).folder("old", messages).store();
    const effects: string[] = [];
    const view = {
      selection: NumberSet.empty,
      assertUnchanged() {},
      goTo: (folder) => effects.push(`go to ${folder.name}`),
      limit: (numbers, description) => effects.push(`limit to ${numbers} (${description})`),
      announce: (message) => effects.push(message),
    };
    const out = { write: (text) => effects.push(`print ${text}`) };
    const context = { store, view, out, openFolder: store.folder("+inbox"), pacer: new Pacer() };
    await runCommand(context, "pick", pick, words).catch((error) => effects.push(error.message));
    // How often a search shows its progress depends on the machine.
    return effects.filter((effect) => !effect.startsWith("limit to 1 ("));
  }

  it.each([
    [["-from", "ana lima"], "", ["limit to 1 3 (-from 'ana lima')", "2 hits."]],
    [["+old", "-from", "bob"], "", ["go to old", "limit to 2 (-from bob)", "1 hit."]],
    [["-from", "bob"], "pick: -sequence select -list", ["limit to 2 (-from bob)", "1 hit."]],
    [["-from", "bob", "-sequence", "mine"], "", ["1 hit."]],
    [["-from", "bob", "-list"], "", ["print 2\n"]],
    [["-from", "nobody"], "", ["no messages match specification"]],
  ])("runs %j with the profile %j", async (words, profile, expected) => {
    expect(await effectsOf(words, profile)).toEqual(expected);
  });
});

describe("a query typed in the reader", () => {
  const folder = new Home()
    .folder("inbox", [
      mail({ Subject: "=?utf-8?q?K=C3=B6ln_trip?=" }),
      mail({ From: "bob", Cc: "Ana <ana@example.org>", Subject: "trip to o'hare (c++)" }, "Köln\n"),
    ])
    .store()
    .folder("+inbox");

  it.each([
    ["KÖLN ana", [1]],
    ["trip ANA", [1, 2]],
    ['"trip to"', [2]],
    ["o'hare (c++)", [2]],
    ["t.ip", []],
    ["-subj 't.ip to' -or --cc nobody", [2]],
    [" -search köln", [1, 2]],
  ])("%s finds %j", (query, expected) => {
    const test = (message) => matches(parseQuery(query), message);
    expect([1, 2].filter((number) => test(folder.message(number)))).toEqual(expected);
  });

  it.each([
    ["-from", "missing argument to -from"],
    ["-from ana lima", "lima unexpected"],
    ["-from 'ana", "missing closing '"],
    ["~b kernel", "mutt's pattern"],
    ["-sequence x", "-sequence unknown"],
  ])("%s is refused", (query, cause) => expect(() => parseQuery(query)).toThrow(cause));
});

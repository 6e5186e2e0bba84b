import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bareAddress, properAddress, properAddresses } from "../../src/header/address.ts";
import { firstAddress, parseAddresses } from "../../src/header/address-parser.ts";

const written = (list: string, international = false) =>
  properAddresses(parseAddresses(list, { international })).join(", ");

describe("addresses", () => {
  it("finds the parts of an address", () => {
    expect(firstAddress('team: "Lima, Ana" <@relay:ana@example.org> (work);')).toMatchObject({
      name: '"Lima, Ana"',
      note: "(work)",
      mailbox: "ana",
      host: "example.org",
      route: "@relay:",
      group: "team: ",
      inGroup: true,
    });
  });

  it("goes on after a bad entry", () => {
    expect(parseAddresses("a@b, x y, c@d").map(({ text, error }) => [text, error])).toEqual([
      ["a@b", undefined],
      ["x y", "no mailbox in address, only a phrase (x y,)"],
      ["c@d", undefined],
    ]);
  });

  it("closes just the groups that it opens", () => {
    expect(written("none:;, team: a@b, c@d;, e@f")).toBe("none: ;, team: a@b, c@d;, e@f");
    expect(properAddresses(parseAddresses("team: a@b, c@d;").slice(1))).toEqual(["c@d"]);
  });

  it.each([
    ["J. Lima <j@example.org>", '"J. Lima" <j@example.org>'],
    ["j@example.org <j@example.org>", '"j@example.org" <j@example.org>'],
    ["Ana [Sales]\n <ana@example.org>", '"Ana [Sales]" <ana@example.org>'],
    ["Zoë <zoë@exämple.org>", "Zoë <zoë@exämple.org>"],
  ])("accepts %j only when asked to", (list, expected) => {
    expect(written(list)).toBe("");
    expect(written(`${list}, b@c`, true)).toBe(`${expected}, b@c`);
  });

  it("quotes a name so that it reads back as the same address", () => {
    const address = firstAddress('Ana "A, L." Lima <ana@example.org>');
    expect(parseAddresses(properAddress(address)).map(bareAddress)).toEqual(["ana@example.org"]);
  });

  it("reads back every mailbox that it writes, from any text", () => {
    const piece = fc.constantFrom(...'a b é "q,." (n) @ . , ; : < > " ( ) \\ [ ] x@y <x@y>'.split(" "), " ");
    const mailboxes = (list: string) =>
      parseAddresses(list, { international: true }).flatMap((entry) =>
        entry.mailbox ? bareAddress(entry) : [],
      );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
        const list = pieces.join("");
        expect(mailboxes(written(list, true))).toEqual(mailboxes(list));
      }),
      { numRuns: 3000 },
    );
  });

  it("takes lists, comments and runs of groups of any length", () => {
    expect(parseAddresses("a@b,".repeat(100_000))).toHaveLength(100_000);
    expect(firstAddress(`${"(".repeat(100_000)}${")".repeat(100_000)}a@b`).host).toBe("b");
    expect(parseAddresses(`${";,".repeat(50_000)}${"g:".repeat(50_000)}`).at(-1)?.error).toMatch(/nested/);
  });
});

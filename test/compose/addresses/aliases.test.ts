import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { UserError } from "../../../src/base/errors.ts";
import { Aliases } from "../../../src/compose/addresses/aliases.ts";
import { properAddresses } from "../../../src/header/address.ts";
import { firstAddress } from "../../../src/header/address-parser.ts";
import { Home } from "../../support/home.ts";

const home = new Home();

function expand(file: string | Buffer, name: string) {
  home.write("Mail/aliases", file);
  return properAddresses(Aliases.load(home.store(), ["aliases"]).expand(firstAddress(name))).join(", ");
}

describe("aliases", () => {
  it.each([
    ["\ufeffTeam: a@x, \\\r\n  b@x\r\n", "a@x, b@x"],
    ['team: "Lima, Ana" <a@x>', '"Lima, Ana" <a@x>'],
    ["team: <a@x>", "a@x"],
    ["team:\u00a0ravi,\u00a0b@x\nravi: r@x", "r@x, b@x"],
    ["team; a@x", "team <a@x>"],
    [Buffer.from("team: Zoë <z@x>", "latin1"), "Zoë <z@x>"],
  ])("reads %j", (file, expected) => {
    expect(expand(file, "team")).toBe(expected);
  });

  it.each([
    ["a: c\nb: a\nc: b\n", "aliases:1: aliases form a loop: a -> c -> b -> a"],
    ["# note\n<aliases\n", /aliases:2: .* includes itself/],
    ["a: <nosuch\n", "aliases:1: there is no file nosuch"],
    ["a b@x\n", 'aliases:1: expected "alias: addresses"'],
    ["\na: Bob b@x\n", 'aliases:2: bad address "Bob b@x"'],
    [`a: n0\n${Array.from({ length: 5000 }, (_, n) => `n${n}: n${n + 1}\n`).join("")}`, "nest over 100 deep"],
  ])("names the file and line of mistake %#", (file, expectedError) => {
    expect(() => expand(file, "a")).toThrow(expectedError);
  });

  it("expands each alias once, however often it is used", () => {
    const doubling = Array.from({ length: 60 }, (_, n) => `n${n}: n${n + 1}, n${n + 1}\n`).join("");
    expect(expand(`${doubling}n60: a@x\n`, "n0")).toBe("a@x");
  });

  it("answers any file with addresses or a clear error", () => {
    const piece = fc.constantFrom("a", "b", "a:", "b:", ";", ",", " ", "\n", "\\", "*", "@x", '"', "<", "(");
    const property = fc.property(fc.array(piece, { size: "medium" }), (pieces) => {
      try {
        expand(pieces.join(""), "a");
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    });
    fc.assert(property, { numRuns: 300 });
  });
});

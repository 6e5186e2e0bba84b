import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { expand } from "../../src/terminfo/expand.ts";

const XTERM_COLOR = "%?%p1%{8}%<%t3%p1%d%e%p1%{16}%<%t9%p1%{8}%-%d%e38;5;%p1%d%;m";

describe("parameter expansion", () => {
  it.each([
    ["%i%p1%d;%p2%dH", [4, 9], "5;10H"],
    [XTERM_COLOR, [1], "31m"],
    [XTERM_COLOR, [9], "91m"],
    [XTERM_COLOR, [200], "38;5;200m"],
    ["%?%p1%t%?%p2%ta%eb%;%ec%;", [0, 1], "c"],
    ["%p1%' '%+%c%p2%c", [1, 0], "!\x80"],
    ["%p1%02x %p1%:-4d| %p1%4.3d %p1%#o %p1%2.2X", [10], "0a 10  |  010 012 0A"],
    ["%p1%Pa%ga%ga%*%d %p1%{0}%/%d %p1%!%d %p1%~%d%%", [3], "9 0 0 -4%"],
    ["%d,%d", [1, 2], "1,2"],
    ["a$<5>b$<2.5*/>c$<x>", [], "abc$<x>"],
  ])("expands %j with %j", (capability, parameters, expected) => {
    expect(expand(capability, ...parameters)).toBe(expected);
  });

  it("gives bytes, and no NaN, for any string", () => {
    const piece = fc.constantFrom(..."% % % p 1 { } ' ? t e ; d c x / m P g 9 . : -".split(" "));
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30 }), fc.integer(), (pieces, parameter) => {
        expect(expand(pieces.join(""), parameter)).not.toMatch(/NaN|undefined|[^\x01-\xff]/);
      }),
      { numRuns: 2000 },
    );
  });
});

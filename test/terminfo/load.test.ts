import { existsSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { parseTerminfo } from "../../src/terminfo/entry.ts";
import { loadTerminfo } from "../../src/terminfo/load.ts";
import { attributeEscape, colorEscape, hasColor } from "../../src/terminfo/styles.ts";
import { Home } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

const compiled = (name: string) =>
  readFileSync(
    ["/lib", "/usr/share"].map((root) => `${root}/terminfo/${name[0]}/${name}`).find(existsSync) ?? name,
  );

describeWith(["ncurses-term"], "compiled terminfo entries", () => {
  it("reads a 16-bit entry", () => {
    const entry = loadTerminfo("vt100", {});
    expect(entry?.names[0]).toBe("vt100");
    expect(entry?.booleans.has("am")).toBe(true);
    expect(entry?.numbers.get("cols")).toBe(80);
    expect(entry?.strings.get("bold")).toBe("\x1b[1m$<2>");
    expect(entry?.strings.has("setaf")).toBe(false);
  });

  it("reads a 32-bit entry, with its extended capabilities", () => {
    const entry = loadTerminfo("xterm-direct", {});
    expect(entry?.numbers.get("colors")).toBe(0x1000000);
    expect(entry?.booleans.has("RGB")).toBe(true);
    expect(entry?.numbers.get("CO")).toBe(8);
    expect(entry?.strings.get("smxx")).toBe("\x1b[9m");
  });

  it("searches in ncurses's order, in letter and hex directories, past a damaged file", () => {
    const home = new Home();
    const env = {
      HOME: home.dir,
      TERMINFO: home.path("own"),
      TERMINFO_DIRS: `/nowhere:${home.path("listed")}`,
    };
    const found = () => loadTerminfo("xterm", env)?.names[0];
    expect(found()).toBe("xterm");
    home.write("listed/78/xterm", compiled("vt100"));
    expect(found()).toBe("vt100");
    home.write(".terminfo/x/xterm", compiled("linux"));
    expect(found()).toBe("linux");
    home.write("own/x/xterm", compiled("ansi"));
    expect(found()).toBe("ansi");
    home.write("own/x/xterm", compiled("ansi").subarray(0, 100));
    expect(found()).toBe("linux");
  });

  it.each([undefined, "", "nonesuch", "../v/vt100", "..", "a\0b", "unknown"])(
    "has no entry for %j",
    (name) => {
      expect(loadTerminfo(name, {})).toBeUndefined();
    },
  );

  it("survives any damage", () => {
    const sound = compiled("xterm-256color");
    const change = fc.tuple(fc.oneof(fc.nat(11), fc.nat(sound.length - 1)), fc.nat(255));
    fc.assert(
      fc.property(fc.array(change), fc.nat(sound.length * 3), (changes, length) => {
        const damaged = Buffer.from(sound);
        for (const [offset, byte] of changes) damaged[offset] = byte;
        expect(() => parseTerminfo(damaged.subarray(0, length))).not.toThrow();
      }),
      { numRuns: 300 },
    );
  });
});

describeWith(["ncurses-term", "nmh"], "terminal escapes, beside nmh", () => {
  const COLORS = "black red green yellow blue magenta cyan white".split(" ");
  const colorCalls = ["fgcolor", "bgcolor"].flatMap((call) => COLORS.map((color) => `${call} ${color}`));
  const calls = ["bold", "underline", "standout", "resetterm", ...colorCalls];
  const format = `${calls.map((call) => `%(zputlit(${call}))`).join("|")}|%<(hascolor)true%|false%>`;
  const home = new Home();
  const listed = () => home.run("toe", ["-a"]).out.match(/^\S+/gm) ?? [];

  function ours(name: string) {
    const entry = loadTerminfo(name, {});
    const attributes = ["bold", "smul", "smso", "sgr0"].map((capability) =>
      attributeEscape(entry, capability),
    );
    const colors = (["foreground", "background"] as const).flatMap((layer) =>
      COLORS.map((_, color) => colorEscape(entry, layer, color)),
    );
    return Buffer.from(`${[...attributes, ...colors, hasColor(entry)].join("|")}\n`, "latin1").toString();
  }

  it("agrees on common terminals, odd ones, and a sample of the rest", () => {
    // ctrm's colours depend on the order in which they were asked for.
    const sample = fc.sample(fc.constantFrom(...listed()), 120).filter((name) => name !== "ctrm");
    const named = "xterm-256color tmux-256color xterm-direct linux vt100 qnx wy50 citoh dumb".split(" ");
    for (const TERM of [...named, ...sample]) {
      const { out } = home.nmh(["fmttest", "-raw", "-format", format, "x"], { env: { TERM } });
      expect(ours(TERM), TERM).toBe(out);
    }
  });
});

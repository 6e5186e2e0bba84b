import fc from "fast-check";
import { expect, it } from "vitest";
import { ThemeFile } from "../../src/store/theme-file.ts";
import { loadTerminfo } from "../../src/terminfo/load.ts";
import { DEFAULT_THEME, reduceTheme, STYLE_NAMES } from "../../src/terminfo/theme.ts";
import { Home, mail } from "../support/home.ts";

function themeOf(text: string | Buffer, base?: string) {
  const home = new Home();
  home.write("Mail/tmh.theme", text);
  return new ThemeFile(home.store(), base);
}

it("reads names, numbers and #rrggbb, in a file as people save it", () => {
  const text =
    "# mine\ncursor  bold black on yellow  # the bar\ndate 208 italic\nurl: #0080FF on bright-red\nfaint\n";
  const { theme, problems } = themeOf(text);
  expect([problems, theme.faint]).toEqual([[], {}]);
  expect(theme).toMatchObject({
    cursor: { bold: true, foreground: 0, background: 3 },
    date: { foreground: 208, italic: true },
    url: { foreground: [0, 128, 255], background: 9 },
  });
  expect(themeOf(`\ufeff${text.toUpperCase().replaceAll("\n", "\r\n")}`).theme).toEqual(theme);
});

it.each([
  ["curser red", 'unknown part of the screen "curser"; did you mean "cursor"?'],
  ["cursor 256", 'but found "256"'],
  ["cursor #12345", 'but found "#12345"'],
  ["cursor red on", 'expected a colour after "on"'],
  ["cursor red green", '"green" is a second foreground colour'],
  ["include nowhere", 'there is no theme called "nowhere"'],
  ["include tmh", "is included already"],
])("loses only the line %s", (line, cause) => {
  const { theme, problems } = themeOf(`date red\n${line}\nnew blue\n`);
  expect(problems).toEqual([expect.stringMatching(/tmh\.theme:2: /)]);
  expect(problems[0]).toContain(cause);
  expect(theme).toEqual({ ...DEFAULT_THEME, date: { foreground: 1 }, new: { foreground: 4 } });
});

it.each(["dark", "light"])("puts a chosen %s theme in place of the one that is included", (name) => {
  const { theme, problems } = themeOf("include dark\ndate red\n", name);
  expect([problems, theme]).toEqual([[], { ...themeOf("", name).theme, date: { foreground: 1 } }]);
});

it("keeps a good last line whatever comes before it", () => {
  const word = fc.constantFrom(
    "cursor",
    "include",
    "on",
    "red",
    "#",
    "#fff",
    "999",
    ":",
    " ",
    "\n",
    "\0",
    "é",
    "__proto__",
  );
  fc.assert(
    fc.property(fc.array(word, { maxLength: 8 }), (words) => {
      expect(themeOf(`#\n${words.join(" ")}\nkey 99\n`).theme.key).toEqual({ foreground: 99 });
    }),
    { numRuns: 100 },
  );
});

it.each(["dark", "light"])("has a %s theme that stays readable with 256, 8 or no colours", (name) => {
  const { theme, problems } = themeOf("", name);
  expect([problems, STYLE_NAMES.filter((part) => theme[part] === DEFAULT_THEME[part])]).toEqual([[], []]);
  for (const terminfo of [loadTerminfo("xterm-256color", {}), loadTerminfo("xterm", {}), undefined]) {
    const reduced = reduceTheme(theme, terminfo);
    const { normal, cursor } = reduced;
    const invisible = STYLE_NAMES.filter((part) => {
      const { foreground = normal.foreground, background = normal.background } = reduced[part];
      return foreground !== undefined && foreground === background;
    });
    expect(invisible).toEqual([]);
    expect(cursor.inverse || cursor.background !== normal.background).toBe(true);
  }
});

it("gives a format in a shell the nearest colour that terminfo has", () => {
  const home = new Home().folder("inbox", [mail()]);
  home.write("Mail/tmh.theme", "date bold #ff8700\n");
  const printed = (env) => home.tmh(["scan", "-format", "%(zputlit(style date))x"], { env }).out;
  expect(printed({ TERM: "xterm-256color" })).toBe("\x1b[1m\x1b[38;5;208mx\n");
  expect(printed({ TERM: "xterm" })).toBe("\x1b[1m\x1b[33mx\n");
  expect(printed({ NO_COLOR: "1" })).toBe("\x1b[1mx\n");
  expect(home.tmh(["scan", "-format", "%(style dat)"]).err).toContain('did you mean "date"');
});

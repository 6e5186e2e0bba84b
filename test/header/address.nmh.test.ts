import fc from "fast-check";
import { expect, it } from "vitest";
import { bareAddress, friendlyAddress, properAddress, properAddresses } from "../../src/header/address.ts";
import { firstAddress, parseAddresses } from "../../src/header/address-parser.ts";
import { Home } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

const PIECES = [
  ...["a", "bc", "d", "Zoë", "h!u", "u%h", "at", '"q r"', '"q.\\"r"', "[1.2]", "(n)", "(n (m) )"],
  ...["@", "@", ".", ".", ",", ",", ";", ":", "<", ">", " ", " ", " ", "x@y", "<x@y.z>", "g:", "<@r,@s:"],
  ...["(", ")", '"', "\\", "[", "]"],
];
const soup = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 9 }).map((all) => all.join(""));
const entry = fc
  .tuple(
    fc.constantFrom(
      "",
      "",
      "Ana ",
      "Ana Lima ",
      "Ana J. Lima ",
      '"Lima, Ana" ',
      "Zoë ",
      "(n) ",
      "g: ",
      "g:;",
    ),
    fc.constantFrom("a@b", "<a.b@c.d>", "<a@b>", "a", "h!u", '<"a b"@c>', "<@r:a@b>", "a@[1.2]", "<>"),
    fc.constantFrom("", "", " (n)", " (n) (m)", ";", " ;"),
  )
  .map((parts) => parts.join(""));
const plausible = fc.array(entry, { minLength: 1, maxLength: 4 }).map((entries) => entries.join(", "));
const COUNT = Number(process.env.FUZZ_COUNT ?? 1500);
const lists = [...fc.sample(soup, COUNT), ...fc.sample(plausible, COUNT)]
  .map((list) => list.trim())
  .filter(Boolean);

/** nmh invents a null host for a route that leads to none. */
const hasRouteToNowhere = (list: string) => parseAddresses(list).some(({ route, host }) => route && !host);
/** nmh puts quotes around a name that has its own, even where that sets their contents loose. */
const hasQuotesInName = (list: string) =>
  parseAddresses(list).some(({ name }) => /^[^"].*"/.test(name) && /[()<>@,;:\\[\]]/.test(name));
/** After an empty group or a stray semicolon, nmh closes groups in the wrong places. */
const losesTrackOfGroups = (list: string) =>
  parseAddresses(list).some(({ error, mailbox }) => (error ? error.includes("semi-colon") : !mailbox));
/** After a quote, comment or literal that never ends, nmh's diagnostic shows stale memory. */
const withoutOpenEnd = (lines: string) => lines.replace(/\|([^|(\n]*) \([^|\n]*["([][^|\n]*\)\n$/, "|$1\n");

const literally = (name: string) => `%(putlit(${name}{text}))`;

describeWith(["nmh"], "random addresses, beside nmh", () => {
  const home = new Home();
  const throughNmh = (format: string) =>
    home.nmh(["fmttest", "-raw", "-width", "900", "-format", `=${format}`, ...lists]).out.split("\n");
  const differences = (theirs: string[], ours: (list: string) => string, excused = (_: string) => false) =>
    lists
      .map((list, index) => ({ list, nmh: theirs[index], tmh: `=${ours(list)}` }))
      .filter(
        ({ list, nmh, tmh }) =>
          withoutOpenEnd(nmh) !== withoutOpenEnd(tmh) &&
          !hasRouteToNowhere(list) &&
          !hasQuotesInName(list) &&
          !excused(list),
      )
      .slice(0, 12);

  it("gives the same parts of the first address", () => {
    const texts = "proper friendly addr pers note mbox host path gname".split(" ").map(literally);
    // For a group with no members, nmh's ingrp is whatever was in memory.
    const theirs = throughNmh(`${texts.join("|")}|%(type{text})|%<(mbox{text})%(ingrp{text})%>`);
    const ours = (list: string) => {
      const address = firstAddress(list);
      const { name, note, mailbox, host, route, group, type, inGroup } = address;
      const renderings = [properAddress(address), friendlyAddress(address), bareAddress(address)];
      return [...renderings, name, note, mailbox, host, route, group, type, mailbox && Number(inGroup)].join(
        "|",
      );
    };
    expect(differences(theirs, ours)).toEqual([]);
  });

  it("writes the same list back", () => {
    const theirs = throughNmh("%(lit)%(concataddr{text})%(putlit)");
    const ours = (list: string) => properAddresses(parseAddresses(list)).join(", ");
    expect(differences(theirs, ours, losesTrackOfGroups)).toEqual([]);
  });

  it("splits a list alike, with the same diagnostics", () => {
    const format = "=%(putlit{text})|%(putlit{error})";
    const words = lists.flatMap((list) => [list, "next"]);
    const { out } = home.nmh(["fmttest", "-address", "-width", "900", "-format", format, ...words]);
    const ours = (list: string) =>
      parseAddresses(list)
        .map(({ text, error = "" }) => `=${text}|${error}\n`)
        .join("");
    const theirs = out.split("=next|\n").map((lines) => `=${lines}`);
    // With both faults, each program names a different one.
    expect(differences(theirs, ours, (list) => /ë( |\(.*\))*;/.test(list))).toEqual([]);
  });
});

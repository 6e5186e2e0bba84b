import { UserError } from "../../base/errors.ts";
import { properAddresses } from "../../header/address.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { operation } from "../program.ts";
import { action, type FormatFunction, type FunctionGroup, setsStr } from "./entry.ts";

const SAVESTR = operation("SAVESTR", "none", (machine) => {
  machine.savedStr = machine.str;
});

function listBuilder(name: "formataddr" | "concataddr", help: string): FormatFunction {
  const append = setsStr(name.toUpperCase(), "none", ({ str, savedStr, input }) => {
    // A reply must reach an address in UTF-8 too, though nmh would drop it.
    const addresses = parseAddresses(str ?? "", { international: true });
    const added = properAddresses(addresses.filter((address) => input.keepsAddress?.(address, name) ?? true));
    return (savedStr ? [savedStr, ...added] : added).join(", ");
  });
  return { ...action("expression", help, append), before: SAVESTR };
}

/** Where a line of `bytes` ends: after its last comma, else at its last blank, else after a word too long. */
function foldPoint(bytes: string, start: number, room: number): number {
  const window = bytes.slice(start, start + room);
  const comma = window.lastIndexOf(",");
  if (comma > 0) return start + comma + 1;
  const blank = Math.max(window.lastIndexOf(" "), window.lastIndexOf("\t"), window.lastIndexOf("\n"));
  if (blank >= 0) return start + blank;
  const wordEnd = /[^, \t\n]*,?/y;
  wordEnd.lastIndex = start + room - 1;
  wordEnd.test(bytes);
  return wordEnd.lastIndex;
}

/** The lines of an address list, the last perhaps empty. A header's lines are measured in bytes. */
function foldedLines(list: string, room: number): string[] {
  const bytes = Buffer.from(list).toString("latin1");
  const lines: string[] = [];
  let start = 0;
  while (bytes.length - start > room) {
    const end = foldPoint(bytes, start, room);
    // A fold next to one that was already there would make a blank line, which ends a header.
    lines.push(bytes.slice(start, end).replace(/\n$/, ""));
    start = end;
    while (/[ \t\n]/.test(bytes.charAt(start))) start++;
  }
  lines.push(bytes.slice(start));
  return lines.map((line) => Buffer.from(line, "latin1").toString());
}

const PUTADDR = operation("PUTADDR", "label", ({ line, num, str }, { text: label }) => {
  const indent = Buffer.byteLength(label);
  if (num <= indent) {
    throw new UserError(`putaddr -- num register (${num}) must be greater than label width (${indent})`);
  }
  const lines = foldedLines(str ?? "", num - indent);
  const last = lines.pop() ?? "";
  if (last) lines.push("");
  line.literal(label + lines.join(`\n${" ".repeat(indent)}`));
  line.compressed(last);
});

export const addressListFunctions: FunctionGroup = {
  formataddr: listBuilder("formataddr", "add the addresses to the list in str; a reply leaves out repeats"),
  concataddr: listBuilder("concataddr", "add the addresses to the list in str, repeats too"),
  putaddr: action("text", "print the text and then the list in str, folded at num columns", PUTADDR),
};

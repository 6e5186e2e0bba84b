// The part of IMAP's grammar that the test server needs.
import type { Copy } from "./mail-server.ts";

export type Token = string | Token[];

/** Quoted strings, lists in brackets, and atoms, of which `BODY[HEADER.FIELDS (a b)]<0.9>` is one. */
export function parseTokens(line: string) {
  const open: Token[][] = [[]];
  for (const [token, quoted] of line.matchAll(
    /"((?:[^"\\]|\\.)*)"|[()]|BODY[.A-Z]*\[[^\]]*\]\S*?(?=[ )]|$)|[^\s()]+/g,
  )) {
    const words = open.at(-1) as Token[];
    if (token === ")") open.pop();
    else if (token !== "(") words.push(quoted?.replace(/\\(.)/g, "$1") ?? token);
    else {
      const list: Token[] = [];
      words.push(list);
      open.push(list);
    }
  }
  return open[0] as Token[];
}

export function isInSet(set: string, number, last: number) {
  return set.split(",").some((range) => {
    const ends = range.split(":").map((end) => (end === "*" ? last : Number(end)));
    return Math.min(...ends) <= number && number <= Math.max(...ends);
  });
}

function flagsOf({ mail, isDeleted }: Copy) {
  return [...mail.flags, ...(isDeleted ? ["\\Deleted"] : [])];
}

/** Whether the copy at `index` of `shown` meets all of a search's criteria. */
export function matchesSearch(criteria: Token[], shown: Copy[], index: number): boolean {
  const copy = shown[index] as Copy;
  const rest = [...criteria];
  const next = (): boolean => {
    const word = rest.shift() as Token;
    if (Array.isArray(word)) return matchesSearch(word, shown, index);
    if (word === "ALL") return true;
    if (word === "OR") return [next(), next()].some(Boolean);
    if (word === "UID") return isInSet(rest.shift() as string, copy.uid, shown.at(-1)?.uid ?? 0);
    if (word === "X-GM-MSGID") return rest.shift() === String(copy.mail.id);
    if (word === "SINCE") return copy.mail.arrived >= new Date(`${rest.shift()} UTC`);
    if (/^[\d*]/.test(word)) return isInSet(word, index + 1, shown.length);
    const [, negation, flag] = /^(UN)?(SEEN|FLAGGED|ANSWERED|DELETED)$/.exec(word) ?? [];
    if (!flag) throw new Error(`Unknown search key ${word}`);
    return flagsOf(copy).some((name) => name.toUpperCase() === `\\${flag}`) === !negation;
  };
  let isMet = true;
  while (rest.length > 0) isMet = next() && isMet;
  return isMet;
}

function section(content: Buffer, name: string) {
  const wanted = /\((.*)\)/.exec(name)?.[1]?.toLowerCase().split(" ");
  if (!wanted) return content.toString("latin1");
  const fields = `${content.toString("latin1").split("\r\n\r\n")[0]}\r\n`.split(/(?<=\n)(?![ \t])/);
  return `${fields.filter((field) => wanted.includes(field.split(":")[0]?.toLowerCase() ?? "")).join("")}\r\n`;
}

/** One item of a FETCH response, with one character for each byte. */
export function fetchItem(item: string, copy: Copy, sizeOf: (content: Buffer) => number) {
  const { id, content, arrived } = copy.mail;
  const [, name, start, length] = /^BODY\.PEEK\[(.*)\](?:<(\d+)\.(\d+)>)?$/.exec(item) ?? [];
  if (name !== undefined) {
    const text = section(content, name).slice(
      Number(start ?? 0),
      start ? Number(start) + Number(length) : undefined,
    );
    return `BODY[${name}]${start ? `<${start}>` : ""} {${text.length}}\r\n${text}`;
  }
  const [, day, month, year, time] = arrived.toUTCString().split(" ");
  const values: Record<string, string | number> = {
    UID: copy.uid,
    FLAGS: `(${flagsOf(copy).join(" ")})`,
    "RFC822.SIZE": sizeOf(content),
    INTERNALDATE: `"${day}-${month}-${year} ${time} +0000"`,
    "X-GM-MSGID": id,
    MODSEQ: "(1)",
  };
  return `${item} ${values[item]}`;
}

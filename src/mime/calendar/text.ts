// What previews and searches need of a calendar, without loading ical.js.

const TEXT_PROPERTY =
  /^(?:SUMMARY|LOCATION|DESCRIPTION|COMMENT|URL)(?:;(?:"[^"\n]*"|[^":\n]){0,500})?:(.*)/gim;
const PERSON = /^(?:ORGANIZER|ATTENDEE)\b(.*)/gim;

/** Lines are folded by their length in bytes, so a fold may lie inside a character. */
export function unfoldCalendar(content: Buffer): Buffer {
  return Buffer.from(content.toString("latin1").replace(/\r?\n[ \t]/g, ""), "latin1");
}

function unescaped(value: string): string {
  return value.replace(/\\(.)/g, (_, character: string) => (/n/i.test(character) ? "\n" : character));
}

/** The titles, then the other texts, then the people of an unfolded calendar. */
export function calendarText(text: string): string {
  const properties = [...text.matchAll(TEXT_PROPERTY)];
  const isTitle = ([line]: RegExpExecArray): number => Number(/^s/i.test(line));
  const texts = properties.sort((a, b) => isTitle(b) - isTitle(a)).map(([, value = ""]) => unescaped(value));
  const people = [...text.matchAll(PERSON)].map(([, rest = ""]) =>
    [/;CN="?([^";:]*)/i.exec(rest)?.[1], /mailto:(.*)/i.exec(rest)?.[1]].filter(Boolean).join(" "),
  );
  return [...texts, ...people].join("\n");
}

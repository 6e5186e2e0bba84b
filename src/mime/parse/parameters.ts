import { addToGroup } from "../../base/collections.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { decodeText } from "../../text/charset.ts";

/** A field such as Content-Type: `value; name=parameter (comment)`. */
export interface ParameterizedValue {
  /** In lower case. */
  value: string;
  /** By lower-case name, with RFC 2231 undone. */
  parameters: ReadonlyMap<string, string>;
  comments: string[];
}

/** No real field comes near this; it bounds the work on one that is made to be slow. */
const MAX_FIELD_CHARACTERS = 16 * 1024;
const QUOTED_OR_COMMENT = /"(?:[^"\\]|\\.)*"?|(?<=^|[\s;"])\(([^()]*)\)(?=\s*(?:$|[;(]))/gs;
/** A bare value runs to the next semicolon, because senders leave spaces in file names unquoted. */
const PARAMETER = /(?<=[\s;"])([^\s;="]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|((?:[^;\s]|\s+(?![\s\w*-]+=))*))/gs;
const SECTION_NAME = /^(.+?)(?:\*(\d+))?(\*)?$/;

interface Section {
  index: number;
  text: string;
  isEscaped: boolean;
}

/** Joins the sections of one RFC 2231 parameter as bytes, since a character may span two. */
function joinSections(sections: Section[]): string {
  sections.sort((a, b) => a.index - b.index);
  let charset: string | undefined;
  const pieces = sections.map(({ text, isEscaped }, position) => {
    if (!isEscaped) return Buffer.from(text);
    const labelled = position === 0 ? /^([^']*)'[^']*'(.*)$/s.exec(text) : null;
    charset ??= labelled?.[1];
    const raw = Buffer.from(labelled?.[2] ?? text).toString("latin1");
    const unescaped = raw.replace(/%([0-9a-f]{2})/gi, (_, hex) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    );
    return Buffer.from(unescaped, "latin1");
  });
  return decodeText(Buffer.concat(pieces), charset);
}

function parseParameters(text: string): Map<string, string> {
  const parameters = new Map<string, string>();
  if (!text.includes("=")) return parameters;
  const sectioned = new Map<string, Section[]>();
  for (const [, written = "", quoted, bare = ""] of text.matchAll(PARAMETER)) {
    // Other backslashes stay: Windows programs write paths without doubling them.
    const value = quoted?.replace(/\\(["\\])/g, "$1") ?? bare.trim();
    const [, name = "", index, star] = SECTION_NAME.exec(written.toLowerCase()) ?? [];
    if (index !== undefined || star) {
      addToGroup(sectioned, name, { index: Number(index ?? 0), text: value, isEscaped: star !== undefined });
    } else if (!parameters.has(name)) {
      parameters.set(name, value);
    }
  }
  for (const [name, sections] of sectioned) parameters.set(name, joinSections(sections));
  return parameters;
}

export function parseParameterized(field: string | undefined): ParameterizedValue {
  const comments: string[] = [];
  let text = (field ?? "").slice(0, MAX_FIELD_CHARACTERS).replaceAll("\n", "").trim();
  if (text.includes("(")) {
    text = text.replace(QUOTED_OR_COMMENT, (whole, comment: string | undefined) => {
      if (comment === undefined) return whole;
      comments.push(comment);
      return " ";
    });
  }
  const value = /[^\s;"(]*/.exec(text.replace(/^["\s]+/, ""))?.[0] ?? "";
  return { value: value.toLowerCase(), parameters: parseParameters(text), comments };
}

/** The name that the sender gave a part. Many write it in encoded words, though RFC 2047 forbids that. */
export function fileNameOf(type: ParameterizedValue, disposition: ParameterizedValue): string | undefined {
  const name = disposition.parameters.get("filename") || type.parameters.get("name");
  return name ? decodeEncodedWords(name) : undefined;
}

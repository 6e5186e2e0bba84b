import { compileEmbedded, compileFormat } from "../compile.ts";
import { FormatError, unknownName } from "../error.ts";
import type { Format } from "../program.ts";

const FLAGS = [
  "uppercase",
  "clearscreen",
  "bell",
  "center",
  "leftadjust",
  "rtrim",
  "compress",
  "wrap",
  "wordwrap",
  "split",
  "newline",
  "format",
] as const;
/** These have no `no` form. */
const ONE_WAY_FLAGS = ["nocomponent", "decode", "addrfield", "datefield"] as const;
const INTEGERS = ["width", "length", "offset", "overflowoffset", "compwidth"] as const;
const STRINGS = ["overflowtext", "component"] as const;
const VARIABLES = [
  ...FLAGS,
  ...FLAGS.map((flag) => `no${flag}`),
  ...ONE_WAY_FLAGS,
  ...INTEGERS,
  ...STRINGS,
  "formatfield",
  "formatarg",
];

/** The widest margin, so that a typo cannot ask for gigabytes of spaces. */
const MAX_INDENT = 10_000;

/** The variables of mhl(1), under their own names. */
export type Settings = Partial<
  Record<(typeof FLAGS | typeof ONE_WAY_FLAGS)[number], boolean> &
    Record<(typeof INTEGERS)[number], number> &
    Record<(typeof STRINGS)[number], string>
> & { formatfield?: Format };

export interface ComponentRule {
  /** As the filter spells it. */
  name: string;
  settings: Settings;
  /** What the global lines above it have set. */
  inherited: Settings;
}

/** A compiled mhl format file. */
export interface Filter {
  fileName: string;
  /** What to print, in order. A string is a line of clear text. */
  items: (string | ComponentRule)[];
  /** As the last global line leaves them. */
  global: Settings;
  /** In lower case. */
  ignored: Set<string>;
  /** The arguments for the formatproc. */
  formatArguments: Format[];
}

function isOneOf<Name extends string>(names: readonly Name[], name: string): name is Name {
  return names.includes(name as Name);
}

const ASSIGNMENT = /[ \t]*([\w-]*)[ \t]*(?:(=)(?:"((?:[^"\\]|\\.)*)"?[ \t]*|([^,]*)))?/dy;
const CONTINUATION = "\\\n";
const DECODED_TEXT = "%(decode{text})";

class FilterCompiler {
  private readonly filter: Filter;

  constructor(
    private readonly source: string,
    private readonly fileName: string,
  ) {
    this.filter = { fileName, items: [], global: {}, ignored: new Set(), formatArguments: [] };
  }

  compile(): Filter {
    const joined = this.source.replaceAll(CONTINUATION, "");
    for (const { 0: line, index } of joined.matchAll(/[^\n]+/g)) this.line(line, index);
    return this.filter;
  }

  private line(line: string, start: number): void {
    const { items, global, ignored } = this.filter;
    const name = /^([^\s:=,]+):/.exec(line)?.[1];
    if (line.startsWith(";")) return;
    if (line.startsWith(":")) {
      items.push(line.slice(1));
    } else if (name !== undefined) {
      const settings: Settings = {};
      this.assignAll(settings, line.slice(name.length + 1), start + name.length + 1);
      items.push({ name, settings, inherited: { ...global } });
    } else if (/^ignores=/i.test(line)) {
      for (const field of line.slice("ignores=".length).split(",")) ignored.add(field.trim().toLowerCase());
    } else {
      this.assignAll(global, line, start);
    }
  }

  private assignAll(settings: Settings, list: string, start: number): void {
    for (let position = 0; list.slice(position).trim() !== ""; position++) {
      ASSIGNMENT.lastIndex = position;
      const match = ASSIGNMENT.exec(list) as RegExpExecArray;
      const [written, name = "", , quoted, bare] = match;
      const [nameStart = 0] = match.indices?.[1] ?? [];
      const [valueStart = 0] = match.indices?.[3] ?? match.indices?.[4] ?? [];
      position += written.length;
      if (!VARIABLES.includes(name.toLowerCase()))
        throw this.error(start + nameStart, unknownName("variable", name, VARIABLES));
      if (position < list.length && list[position] !== ",")
        throw this.error(start + position, 'expected ","');
      const value = quoted ?? bare;
      if (value === undefined) this.setFlag(settings, name.toLowerCase(), start + nameStart);
      else this.setValue(settings, name.toLowerCase(), value, start + valueStart);
    }
  }

  private setFlag(settings: Settings, name: string, start: number): void {
    const negated = name.slice("no".length);
    if (isOneOf(FLAGS, name) || isOneOf(ONE_WAY_FLAGS, name)) settings[name] = true;
    else if (isOneOf(FLAGS, negated)) settings[negated] = false;
    else throw this.error(start, `${name} needs a value, as in ${name}=...`);
    if (name === "decode") settings.formatfield = compileFormat(DECODED_TEXT, this.fileName);
    if (name === "addrfield") settings.datefield = false;
    if (name === "datefield") settings.addrfield = false;
  }

  private setValue(settings: Settings, name: string, value: string, start: number): void {
    if (name === "component") settings.nocomponent = false;
    if (isOneOf(STRINGS, name)) settings[name] = value;
    else if (isOneOf(INTEGERS, name)) settings[name] = this.integer(name, value, start);
    else if (name === "formatfield") settings.formatfield = this.format(value, start);
    else if (name === "formatarg") this.filter.formatArguments.push(this.format(value, start));
    else throw this.error(start - 1, `${name} takes no value`);
  }

  private integer(name: string, value: string, start: number): number {
    if (!/^\s*-?\d+\s*$/.test(value)) throw this.error(start, `${name} needs a number`);
    const isIndent = name !== "width" && name !== "length";
    if (isIndent && Number(value) > MAX_INDENT) throw this.error(start, `${name} is at most ${MAX_INDENT}`);
    return Number(value);
  }

  private format(text: string, start: number): Format {
    const written = this.source.slice(this.placeOf(start), this.placeOf(start + text.length));
    return compileEmbedded(written, {
      fileName: this.fileName,
      text: this.source,
      start: this.placeOf(start),
    });
  }

  /** Where a place in the joined lines is in the file. */
  private placeOf(offset: number): number {
    let place = offset;
    let found = this.source.indexOf(CONTINUATION);
    for (; found >= 0 && found <= place; found = this.source.indexOf(CONTINUATION, found + 1)) {
      place += CONTINUATION.length;
    }
    return place;
  }

  private error(offset: number, cause: string): FormatError {
    return new FormatError(this.fileName, this.source, this.placeOf(offset), cause);
  }
}

/** Throws FormatError. `fileName` is what errors call the source. */
export function compileFilter(source: string, fileName: string): Filter {
  return new FilterCompiler(source, fileName).compile();
}

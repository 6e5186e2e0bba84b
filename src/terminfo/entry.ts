import { BOOLEAN_NAMES, NUMBER_NAMES, STRING_NAMES } from "./names.ts";

/** A terminal's capabilities by short name, such as `bold`. One that it lacks is not there. */
export interface Terminfo {
  /** Its names, the last of them a description. */
  names: string[];
  booleans: Set<string>;
  numbers: Map<string, number>;
  /** One character for each byte, with parameters and padding still in them: see `expand`. */
  strings: Map<string, string>;
}

const NUMBER_BYTES_BY_MAGIC = new Map([
  [0o432, 2],
  [0o1036, 4],
]);
const EXTENDED_HEADER_BYTES = 10;

/** Reads the sections of an entry in turn. Throws RangeError for one that does not fit the file. */
class Sections {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  take(length: number): Buffer {
    if (length < 0 || length > this.remaining) throw new RangeError("damaged terminfo entry");
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }

  /** Integers start at an even offset. */
  integers(count: number, size: number = 2): number[] {
    this.position += this.position % 2;
    const bytes = this.take(count * size);
    return Array.from({ length: count }, (_, index) => bytes.readIntLE(index * size, size));
  }
}

/** A negative offset marks a capability that is absent or cancelled. */
function stringAt(table: string, offset: number): string | undefined {
  const end = offset < 0 ? -1 : table.indexOf("\0", offset);
  return end < 0 ? undefined : table.slice(offset, end);
}

interface Values {
  booleans: Buffer;
  numbers: number[];
  strings: (string | undefined)[];
}

function addValues(entry: Terminfo, values: Values, names: Record<keyof Values, readonly string[]>): void {
  for (const [index, name] of names.booleans.entries()) {
    if (values.booleans[index] === 1) entry.booleans.add(name);
  }
  for (const [index, name] of names.numbers.entries()) {
    const number = values.numbers[index] ?? -1;
    if (number >= 0) entry.numbers.set(name, number);
  }
  for (const [index, name] of names.strings.entries()) {
    const string = values.strings[index];
    if (string !== undefined) entry.strings.set(name, string);
  }
}

function readStandard(sections: Sections, numberBytes: number): Terminfo {
  const [nameBytes = 0, booleanCount = 0, numberCount = 0, stringCount = 0, tableBytes = 0] =
    sections.integers(5);
  const names = sections.take(nameBytes).toString("latin1").replace(/\0.*/s, "").split("|");
  const booleans = sections.take(booleanCount);
  const numbers = sections.integers(numberCount, numberBytes);
  const offsets = sections.integers(stringCount);
  const table = sections.take(tableBytes).toString("latin1");

  const entry: Terminfo = { names, booleans: new Set(), numbers: new Map(), strings: new Map() };
  addValues(
    entry,
    { booleans, numbers, strings: offsets.map((offset) => stringAt(table, offset)) },
    { booleans: BOOLEAN_NAMES, numbers: NUMBER_NAMES, strings: STRING_NAMES },
  );
  return entry;
}

/** ncurses's user-defined capabilities. Their table holds the string values, and then all the names. */
function readExtended(sections: Sections, numberBytes: number, entry: Terminfo): void {
  const [booleanCount = 0, numberCount = 0, stringCount = 0, , tableBytes = 0] = sections.integers(5);
  const booleans = sections.take(booleanCount);
  const numbers = sections.integers(numberCount, numberBytes);
  const valueOffsets = sections.integers(stringCount);
  const nameOffsets = sections.integers(booleanCount + numberCount + stringCount);
  const table = sections.take(tableBytes).toString("latin1");

  const strings = valueOffsets.map((offset) => stringAt(table, offset));
  const namesStart = strings.reduce((sum, string) => sum + (string === undefined ? 0 : string.length + 1), 0);
  const names = nameOffsets.map((offset) => stringAt(table, namesStart + offset) ?? "");
  addValues(
    entry,
    { booleans, numbers, strings },
    {
      booleans: names.slice(0, booleanCount),
      numbers: names.slice(booleanCount, booleanCount + numberCount),
      strings: names.slice(booleanCount + numberCount),
    },
  );
}

/** Reads a compiled entry with 16-bit or 32-bit numbers. Undefined if it is damaged. */
export function parseTerminfo(bytes: Buffer): Terminfo | undefined {
  try {
    const sections = new Sections(bytes);
    const [magic = 0] = sections.integers(1);
    const numberBytes = NUMBER_BYTES_BY_MAGIC.get(magic);
    if (numberBytes === undefined) return undefined;
    const entry = readStandard(sections, numberBytes);
    if (sections.remaining > EXTENDED_HEADER_BYTES) readExtended(sections, numberBytes, entry);
    return entry;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

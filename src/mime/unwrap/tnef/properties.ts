// The MAPI properties of a message or an attachment, as MS-OXTNEF lays them out.

import type { Coroutine } from "../../../base/coroutine.ts";
import { decodeText } from "../../../text/charset.ts";
import { damaged } from "../step.ts";
import { ByteReader } from "./byte-reader.ts";

export const TYPES = { object: 0x0d, text: 0x1e, wideText: 0x1f, binary: 0x102 };
const MULTIPLE = 0x1000;
const FIRST_NAMED_ID = 0x8000;
const GUID_BYTES = 16;
/** The sizes of the other types, by their codes. */
const FIXED_SIZES = new Map([
  ...[0x01, 0x02, 0x03, 0x04, 0x0a, 0x0b].map((type) => [type, 4] as const),
  ...[0x05, 0x06, 0x07, 0x14, 0x40].map((type) => [type, 8] as const),
  [0x48, GUID_BYTES],
]);

interface Property {
  type: number;
  value: Buffer;
}

/** By id. Of a property with several values, the last. */
export type Properties = Map<number, Property>;

function skipName(reader: ByteReader): void {
  reader.take(GUID_BYTES);
  const isString = reader.uint(4) === 1;
  const numberOrLength = reader.uint(4);
  if (isString) reader.takePadded(numberOrLength);
}

export function* readProperties(bytes: Buffer, into: Properties): Coroutine<void> {
  const reader = new ByteReader(bytes);
  for (let left = reader.uint(4); left > 0; left--) {
    const code = reader.uint(2);
    const type = code & ~MULTIPLE;
    const id = reader.uint(2);
    if (id >= FIRST_NAMED_ID) skipName(reader);
    const size = FIXED_SIZES.get(type);
    if (size === undefined && !Object.values(TYPES).includes(type)) throw damaged("TNEF");
    const isCounted = size === undefined || code !== type;
    for (let values = isCounted ? reader.uint(4) : 1; values > 0; values--) {
      into.set(id, { type, value: reader.takePadded(size ?? reader.uint(4)) });
      yield;
    }
  }
}

/** `charset` is that of the message's 8-bit strings. */
export function textOf(property: Property | undefined, charset: string | undefined): string | undefined {
  if (!property) return undefined;
  const { type, value } = property;
  const text = type === TYPES.wideText ? value.toString("utf16le") : decodeText(value, charset);
  const end = text.indexOf("\0");
  return (end < 0 ? text : text.slice(0, end)) || undefined;
}

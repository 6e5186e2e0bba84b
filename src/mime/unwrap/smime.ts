// Opaque-signed S/MIME: the message lies inside the signature (RFC 5652), and needs no key to be read.

import type { Coroutine } from "../../base/coroutine.ts";
import { describePart, filePart } from "../parse/describe.ts";
import type { Part } from "../part.ts";
import {
  CannotUnwrap,
  damaged,
  regionOf,
  setUnwrapped,
  UNCHECKED_SIGNATURE,
  type UnwrapStep,
} from "./step.ts";

const ENCRYPTED = "Encrypted with S/MIME, which tmh does not decrypt: pipe or save the message to read it.";

const TAGS = {
  end: 0x00,
  integer: 0x02,
  octets: 0x04,
  identifier: 0x06,
  sequence: 0x30,
  set: 0x31,
  first: 0xa0,
};
const CONSTRUCTED = 0x20;
const LONG_LENGTH = 0x80;
const SIGNED_DATA = "2a864886f70d010702";
/** Enveloped data, and its authenticated form. */
const ENVELOPED_DATA = ["2a864886f70d010703", "2a864886f70d0109100117"];
/** Real messages nest constructed octet strings at most once. */
const MAX_NESTING = 8;

/** Reads BER, as far as is needed to find the content. */
class BerReader {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  get nextTag(): number | undefined {
    return this.bytes[this.position];
  }

  isAt(position: number | undefined): boolean {
    return this.position === position;
  }

  /** Reads an element's tag and length. Returns its end, or undefined for an indefinite length. */
  enter(tag: number): number | undefined {
    const [found, first = 0] = this.take(2);
    const count = first - LONG_LENGTH;
    if (found !== tag || count > 4) throw damaged("S/MIME");
    if (count === 0) return undefined;
    const length = count < 0 ? first : this.take(count).readUIntBE(0, count);
    return this.position + length;
  }

  value(tag: number): Buffer {
    const end = this.enter(tag);
    if (end === undefined) throw damaged("S/MIME");
    return this.take(end - this.position);
  }

  /** Collects the bytes of an OCTET STRING, primitive or constructed. */
  *octets(pieces: Buffer[], depth: number = 0): Coroutine<void> {
    if (this.nextTag === TAGS.octets) return void pieces.push(this.value(TAGS.octets));
    if (depth > MAX_NESTING) throw damaged("S/MIME");
    const end = this.enter(TAGS.octets | CONSTRUCTED);
    while (end === undefined ? this.nextTag !== TAGS.end : this.position < end) {
      yield* this.octets(pieces, depth + 1);
      yield;
    }
    if (end === undefined) this.value(TAGS.end);
  }

  private take(length: number): Buffer {
    if (this.position + length > this.bytes.length) throw damaged("S/MIME");
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }
}

/** Undefined if there are only certificates. */
function* signedContent(reader: BerReader): Coroutine<Buffer | undefined> {
  reader.enter(TAGS.first);
  reader.enter(TAGS.sequence);
  reader.value(TAGS.integer);
  reader.value(TAGS.set);
  const end = reader.enter(TAGS.sequence);
  reader.value(TAGS.identifier);
  if (reader.nextTag !== TAGS.first || reader.isAt(end)) return undefined;
  reader.enter(TAGS.first);
  const pieces: Buffer[] = [];
  yield* reader.octets(pieces);
  return Buffer.concat(pieces);
}

function isSmime({ type, name }: Part): boolean {
  const isNamedSo = type === "application/octet-stream" && name?.toLowerCase() === "smime.p7m";
  return isNamedSo || /^application\/(x-)?pkcs7-mime$/.test(type);
}

export const smime: UnwrapStep = {
  matches: isSmime,
  *unwrap(part, context) {
    if (/enveloped/i.test(part.contentType.parameters.get("smime-type") ?? "")) {
      part.notice = ENCRYPTED;
      return;
    }
    const reader = new BerReader(yield* context.budget.contentOf(part));
    reader.enter(TAGS.sequence);
    const kind = reader.value(TAGS.identifier).toString("hex");
    if (ENVELOPED_DATA.includes(kind)) {
      part.notice = ENCRYPTED;
      return;
    }
    if (kind !== SIGNED_DATA) throw new CannotUnwrap("it is a kind of S/MIME that tmh does not know");
    const content = yield* signedContent(reader);
    if (!content) return;
    const region = regionOf(part, content);
    const entity = describePart(region);
    // A signed document, such as invoice.pdf.p7m, is no MIME entity.
    const fileName = entity.header.isEmpty
      ? /^(?!smime\.)(.+\..+)\.p7m$/i.exec(part.name ?? "")?.[1]
      : undefined;
    setUnwrapped(part, "smime", [fileName ? filePart(region, fileName) : entity], context);
    part.notice = UNCHECKED_SIGNATURE;
  },
};

// Writers for the wrappings that tmh reads.
import { base64, part } from "./mime.ts";

const BASE64 = "Content-Transfer-Encoding: base64";
const LONG_NAME = 0x3707;

export function uuencode(name: string, content: string | Buffer) {
  const bytes = Buffer.from(content);
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const character = (value: number) => String.fromCharCode(32 + (value || 64));
  let text = `begin 644 ${name}\n`;
  for (let start = 0; start < bytes.length; start += 45) {
    const piece = bytes.subarray(start, start + 45);
    const sixBits = [...piece.toString("base64")].map((digit) => Math.max(0, digits.indexOf(digit)));
    text += `${[piece.length, ...sixBits].map(character).join("")}\n`;
  }
  return `${text}\`\nend\n`;
}

function littleEndian(value: number, length: number) {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntLE(value, 0, length);
  return bytes;
}

function attribute(level: number, id: number, value: Buffer) {
  let sum = 0;
  for (let index = 0; index < value.length; index++) sum = (sum + value[index]) & 0xffff;
  return Buffer.concat([
    Buffer.of(level),
    littleEndian(id, 4),
    littleEndian(value.length, 4),
    value,
    littleEndian(sum, 2),
  ]);
}

/** A string is written as UTF-16, and a buffer as binary. */
function properties(values: Record<number, string | Buffer>) {
  const written = Object.entries(values).flatMap(([id, value]) => {
    const bytes = typeof value === "string" ? Buffer.from(`${value}\0`, "utf16le") : value;
    const tag = [littleEndian(typeof value === "string" ? 0x1f : 0x102, 2), littleEndian(Number(id), 2)];
    return [
      ...tag,
      littleEndian(1, 4),
      littleEndian(bytes.length, 4),
      bytes,
      Buffer.alloc(-bytes.length & 3),
    ];
  });
  return Buffer.concat([littleEndian(Object.keys(values).length, 4), ...written]);
}

/** `message` holds MAPI properties by their ids. */
export function tnef(message: Record<number, string | Buffer>, files: Record<string, string | Buffer> = {}) {
  return Buffer.concat([
    littleEndian(0x223e9f78, 4),
    littleEndian(1, 2),
    attribute(1, 0x69003, properties(message)),
    ...Object.entries(files).flatMap(([name, content]) => [
      attribute(2, 0x69002, Buffer.alloc(14)),
      attribute(2, 0x18010, Buffer.from("SHORT~1.DAT\0")),
      attribute(2, 0x6800f, Buffer.from(content)),
      attribute(2, 0x69005, properties({ [LONG_NAME]: name })),
    ]),
  ]);
}

export function winmail(bytes: Buffer) {
  return part("application/ms-tnef; name=winmail.dat", base64(bytes), BASE64);
}

/** Each token is a literal character, or a place in the window and a length. */
export function compressedRtf(tokens: (string | [place: number, length: number])[]) {
  const size = tokens.reduce((sum, token) => sum + (typeof token === "string" ? 1 : token[1]), 0);
  const pieces = [littleEndian(0, 4), littleEndian(size, 4), Buffer.from("LZFu"), littleEndian(0, 4)];
  for (let start = 0; start < tokens.length; start += 8) {
    const run = tokens.slice(start, start + 8);
    pieces.push(
      Buffer.of(run.reduce((bits, token, bit) => bits | (typeof token === "string" ? 0 : 1 << bit), 0)),
    );
    for (const token of run)
      pieces.push(
        typeof token === "string"
          ? Buffer.from(token)
          : littleEndian((token[0] << 4) | (token[1] - 2), 2).reverse(),
      );
  }
  return Buffer.concat(pieces);
}

/** S/MIME's signed data around `content`, with no signer. `pieceBytes` writes it as a sender that streams does. */
export function signedData(content: string | Buffer, pieceBytes?: number) {
  const bytes = Buffer.from(content);
  const definite = (tag: number, ...inside: Buffer[]) =>
    Buffer.concat([Buffer.of(tag, 0x84), littleEndian(Buffer.concat(inside).length, 4).reverse(), ...inside]);
  const open = (tag: number, ...inside: Buffer[]) =>
    Buffer.concat([Buffer.of(tag, 0x80), ...inside, Buffer.alloc(2)]);
  const element = pieceBytes ? open : definite;
  const identifier = (last: string) => definite(6, Buffer.from(`2a864886f70d0107${last}`, "hex"));
  const pieces = Array.from({ length: pieceBytes ? Math.ceil(bytes.length / pieceBytes) : 0 }, (_, index) =>
    definite(4, bytes.subarray(index * pieceBytes, (index + 1) * pieceBytes)),
  );
  const inner = element(
    0x30,
    identifier("01"),
    element(0xa0, pieceBytes ? open(0x24, ...pieces) : definite(4, bytes)),
  );
  const signed = element(0x30, definite(2, Buffer.of(1)), definite(0x31), inner, definite(0x31));
  return element(0x30, identifier("02"), element(0xa0, signed));
}

export function smime(bytes: Buffer) {
  return part("application/pkcs7-mime; smime-type=signed-data; name=smime.p7m", base64(bytes), BASE64);
}

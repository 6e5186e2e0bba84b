import { Pacer } from "../../src/base/pacer.ts";
import { readMessage } from "../../src/mime/read.ts";
import { Region } from "../../src/mime/region.ts";

export function stored(source: string | Buffer) {
  return Region.holding("message", Buffer.from(source));
}

/** A part, or a message without the usual fields. `more` holds further header lines. */
export function part(type: string, body: string, ...more: string[]) {
  return `${[`Content-Type: ${type}`, ...more].join("\n")}\n\n${body}`;
}

export function base64(content: string | Buffer) {
  return `${Buffer.from(content).toString("base64").replace(/.{76}/g, "$&\n")}\n`;
}

export function attachment(name: string, content: string | Buffer, type = "application/pdf") {
  const disposition = `Content-Disposition: attachment; filename="${name}"`;
  return part(type, base64(content), disposition, "Content-Transfer-Encoding: base64");
}

let boundaries = 0;

export function multipart(subtype: string, ...parts: string[]) {
  const boundary = `=_${++boundaries}`;
  const body = `${parts.map((inner) => `--${boundary}\n${inner}\n`).join("")}--${boundary}--\n`;
  return part(`multipart/${subtype}; boundary="${boundary}"`, body);
}

export function read(source: string | Buffer, preferHtml = false) {
  return readMessage(stored(source), { pacer: new Pacer(), form: preferHtml ? "html" : undefined });
}

export async function textOf(source: string | Buffer, preferHtml = false) {
  const { lines } = await read(source, preferHtml);
  return lines.map(({ text }) => text).join("\n");
}

import fc from "fast-check";
import { expect, it } from "vitest";
import { RawEntity } from "../../../src/mime/write/raw-entity.ts";

const HEADER = "Content-Type: multipart/mixed; boundary=b\n\n";

it("joins a multipart that it split into the same bytes", () => {
  const line = fc.constantFrom("", "--b", "--b--", "--bb", "A: b", " folded", "caf\xe9");
  const property = fc.property(fc.array(line, { maxLength: 12 }), (lines) => {
    const text = `${HEADER}${lines.join("\n")}`;
    const entity = new RawEntity(text);
    const body = entity.splitMultipart();
    fc.pre(body !== undefined);
    entity.joinMultipart(body);
    expect(entity.toString()).toBe(text);
  });
  fc.assert(property, { numRuns: 500, seed: 1 });
});

it("takes nothing after the close delimiter for a part", () => {
  const { parts, epilogue } = new RawEntity(`${HEADER}--b\n\none\n--b--\n--b\n\ntwo\n`).splitMultipart();
  expect([parts.map(String), epilogue]).toEqual([["\none"], "--b\n\ntwo\n"]);
});

it("sets a field where it first stood, and drops its duplicates", () => {
  const entity = new RawEntity("a : 1\n more\nB: 2\nA: 3\n\nBody\n");
  entity.setField("A: 4");
  expect(entity.toString()).toBe("A: 4\nB: 2\n\nBody\n");
});

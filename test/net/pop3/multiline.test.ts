import fc from "fast-check";
import { expect, it } from "vitest";
import { MultilineDecoder } from "../../../src/net/pop3/multiline.ts";
import { withUnixLineEnds } from "../../../src/text/line-ends.ts";

const lines = fc.array(fc.string({ unit: fc.constantFrom(".", "\r", "a", "\xe9", "\0"), maxLength: 4 }));
const chunkSize = fc.integer({ min: 1, max: 9 });

function cut(text: string, size: number) {
  const bytes = Buffer.from(text, "latin1");
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

it("decodes any POP3 answer, however it is cut, and keeps what follows it", () => {
  fc.assert(
    fc.property(lines, chunkSize, (sent, size) => {
      const chunks = cut(`${sent.map((line) => `${line.replace(/^\./, "..")}\r\n`).join("")}.\r\n+OK`, size);
      const decoder = new MultilineDecoder();
      let text = "";
      let rest: Buffer | undefined;
      while (!rest) {
        const decoded = decoder.decode(chunks.shift() as Buffer);
        text += decoded.content.toString("latin1");
        rest = decoded.rest;
      }
      expect(text).toBe(sent.map((line) => `${line}\n`).join(""));
      expect(Buffer.concat([rest, ...chunks]).toString()).toBe("+OK");
    }),
    { numRuns: 1000 },
  );
});

it("turns CRLF into LF, however it is cut, and keeps a lone CR", async () => {
  await fc.assert(
    fc.asyncProperty(lines, chunkSize, async (sent, size) => {
      let text = "";
      for await (const chunk of withUnixLineEnds(cut(sent.join("\r\n"), size)))
        text += chunk.toString("latin1");
      expect(text).toBe(sent.join("\n"));
    }),
  );
});

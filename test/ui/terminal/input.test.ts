import fc from "fast-check";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { InputSplitter } from "../../../src/ui/terminal/input.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function split(chunks: Buffer[]) {
  const events: string[] = [];
  const splitter = new InputSplitter({
    sequences: (sequences) => events.push(...sequences),
    paste: (text) => events.push(`\x1b[200~${text}\x1b[201~`),
  });
  for (const chunk of chunks) splitter.write(chunk);
  vi.runAllTimers();
  return events;
}

it("finds the same keys wherever the reads are cut", () => {
  const keys = [
    "j",
    "\r",
    "😀",
    "田",
    "\x1b[A",
    "\x1bOH",
    "\x1b[1;5C",
    "\x1b[[A",
    "\x1b[<0;12;3M",
    "\x1b[M !!",
    "\x1bb",
    "\x1b[3$",
    "\x1bO2R",
    "\x1b[?1;2$y",
    "\x1b_Gi=1;OK\x1b\\",
    "\x1bP>|XTerm(379)\x1b\\",
    "\x1b]1337;ReportCellSize=17.0;8.0\x07",
  ];
  const event = fc.constantFrom(...keys, "\x1b[200~a\r\x1b[Ab\x1b[201~");
  fc.assert(
    fc.property(fc.array(event), fc.integer({ min: 1, max: 9 }), (events, size) => {
      const bytes = Buffer.from(events.join(""));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
        bytes.subarray(index * size, (index + 1) * size),
      );
      expect(split(chunks)).toEqual(events);
    }),
  );
});

it("takes an Esc that nothing follows for a key", () => {
  expect(split([Buffer.from("\x1b\x1b")])).toEqual(["\x1b", "\x1b"]);
});

it("waits out a slow link in the middle of a sequence or a paste", () => {
  const events = [];
  const splitter = new InputSplitter({
    sequences: (sequences) => events.push(...sequences),
    paste: (text) => events.push({ text }),
  });
  for (const [chunk, lag] of [
    ["\x1b[", 500],
    ["6~\x1b[200~a", 10_000],
    ["dd\x1b[201~\x1b[200~b", 10],
    ["\x03", 0],
    ["j", 0],
  ]) {
    splitter.write(Buffer.from(chunk));
    vi.advanceTimersByTime(lag);
  }
  expect(events).toEqual(["\x1b[6~", { text: "add" }, { text: "b\x03" }, "j"]);
});

it("ends a paste whose end never comes", () => {
  expect(split([Buffer.from("\x1b[200~ddd")])).toEqual(["\x1b[200~ddd\x1b[201~"]);
});

import { writeFully } from "../base/blocking.ts";
import { Pacer, type Progress } from "../base/pacer.ts";
import { safeLine } from "../text/safe.ts";
import { isTerminal } from "./standard-output.ts";

const STDERR = 2;
const SHOW_AFTER_MS = 200;

let shown = "";

function show(text: string): void {
  if (text !== shown) writeFully(STDERR, Buffer.from(`\r${text.padEnd(shown.length)}${text ? "" : "\r"}`));
  shown = text;
}

/** Erases the progress line before a warning or a question. */
export function clearProgress(): void {
  show("");
}

/** Runs `work`, which prints nothing, with its progress on standard error if that is a terminal. */
export async function withProgress<Result>(work: (pacer: Pacer) => Promise<Result>): Promise<Result> {
  const start = Date.now();
  const report = ({ label, done, total }: Progress): void => {
    if (Date.now() - start < SHOW_AFTER_MS || !isTerminal(STDERR)) return;
    show(safeLine(`${label}... ${total ? `${Math.floor((100 * done) / total)}%` : done || ""}`));
  };
  try {
    return await work(new Pacer(undefined, report));
  } finally {
    clearProgress();
  }
}

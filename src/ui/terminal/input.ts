import { StringDecoder } from "node:string_decoder";

export const BRACKETED_PASTE_ON = "\x1b[?2004h";
export const BRACKETED_PASTE_OFF = "\x1b[?2004l";
export const PASTE_START = "\x1b[200~";
export const PASTE_END = "\x1b[201~";
/** An Esc that nothing follows within this time is the Esc key. */
const ESCAPE_WAIT_MS = 25;
/** A partial sequence waits longer, so that its tail is not read as keys on a slow link. */
const SEQUENCE_WAIT_MS = 1000;
/** The timeout for a bracketed paste with no end. Ctrl-C ends one sooner. */
const PASTE_WAIT_MS = 30_000;

/** Sequences that any terminal may send, whatever its terminfo entry says. The first match wins. */
const SEQUENCE_PATTERNS = {
  x10MouseReport: /\x1b\[M[\s\S]{3}/,
  linuxFunctionKey: /\x1b\[\[[A-E]/,
  rxvtShiftedKey: /\x1b\[\d+\$/,
  controlSequence: /\x1b\[[0-?]*[ -/]*[@-~]/,
  singleShift: /\x1bO[\d;]*[@-~]/,
  controlString: /\x1b[\]P_^][^\x07\x1b]*(?:\x07|\x1b\\)/,
  truncated: /\x1b(?:\[[ -?]+|O[\d;]+)/,
  truncatedAnswer: /\x1b(?:P>\||_G|\]\d)[^\x07\x1b]*$/,
  altKey: /\x1b[\w\x7f]/,
  character: /[\s\S]/,
};
const SEQUENCE = new RegExp(
  Object.values(SEQUENCE_PATTERNS)
    .map(({ source }) => source)
    .join("|"),
  "uy",
);
const UNFINISHED =
  /\x1b(\[M[\s\S]{0,2}|\[\[|\[(?!\d+\$)[ -?]*|O[\d;]*|[\]P_]|P>|(\]\d|P>\||_G)[^\x07\x1b]*\x1b?)?$/y;
/** Esc, and the Alt keys that also begin a terminal's answer. */
const MAY_BE_KEY = /^\x1b[\]P_]?$/;

interface InputHandlers {
  /** The sequences of one read, each a single key or mouse report. */
  sequences(sequences: string[]): void;
  paste(text: string): void;
  /** Whether Esc goes to a program that does its own waiting for the rest of a sequence. */
  passesEscape?(): boolean;
}

/**
 * Cuts the terminal's bytes into whole sequences and pasted text. blessed knows nothing of
 * bracketed paste, and loses input when one read holds several mouse reports or half a sequence.
 */
export class InputSplitter {
  private readonly decoder = new StringDecoder("utf8");
  private pending = "";
  private timer: NodeJS.Timeout | undefined;

  /** `keys` are the sequences that this terminal's keys are known to send, whatever their shape. */
  constructor(
    private readonly handlers: InputHandlers,
    private readonly keys: readonly string[] = [],
  ) {}

  write(bytes: Buffer): void {
    this.pending += this.decoder.write(bytes);
    this.split(false);
  }

  private split(timedOut: boolean): void {
    clearTimeout(this.timer);
    const text = this.pending;
    const sequences: string[] = [];
    let position = 0;
    while (position < text.length && !text.startsWith(PASTE_START, position)) {
      const sequence = this.sequenceAt(text, position, timedOut);
      if (sequence === undefined) break;
      sequences.push(sequence);
      position += sequence.length;
    }
    this.pending = text.slice(position);
    if (sequences.length > 0) this.handlers.sequences(sequences);
    if (this.pending.startsWith(PASTE_START)) this.takePaste(timedOut);
    else if (this.pending !== "")
      this.splitLater(MAY_BE_KEY.test(this.pending) ? ESCAPE_WAIT_MS : SEQUENCE_WAIT_MS);
  }

  /** Undefined if the sequence may still be incomplete. */
  private sequenceAt(text: string, position: number, timedOut: boolean): string | undefined {
    const keys = text.charAt(position) < " " ? this.keys : [];
    const known = keys.find((key) => text.startsWith(key, position));
    if (known) return known;
    const isLastEscape = position >= text.length - 2 && /^\x1bO?$/.test(text.slice(position));
    if (isLastEscape && this.handlers.passesEscape?.()) return text.slice(position);
    UNFINISHED.lastIndex = position;
    const isUnfinished = UNFINISHED.test(text) || keys.some((key) => key.startsWith(text.slice(position)));
    if (isUnfinished && !timedOut) return undefined;
    SEQUENCE.lastIndex = position;
    return SEQUENCE.exec(text)?.[0];
  }

  private takePaste(timedOut: boolean): void {
    const end = this.pending.indexOf(PASTE_END);
    if (end < 0 && !timedOut && !this.pending.endsWith("\x03")) {
      this.splitLater(PASTE_WAIT_MS);
      return;
    }
    const pasted = this.pending.slice(PASTE_START.length, end < 0 ? undefined : end);
    this.pending = end < 0 ? "" : this.pending.slice(end + PASTE_END.length);
    this.handlers.paste(pasted);
    this.split(false);
  }

  private splitLater(delay: number): void {
    // setImmediate lets pending input be read first.
    const waitingFor = this.pending;
    this.timer = setTimeout(() => setImmediate(() => this.split(this.pending === waitingFor)), delay);
  }
}

// Matching a pattern that has stars. A RegExp would backtrack, and take minutes over one long line.

/** One character of a pattern: a class in a RegExp's syntax, and whether a star follows it. */
export interface PatternItem {
  source: string;
  repeats: boolean;
}

export interface StarPattern {
  items: PatternItem[];
  startsLine: boolean;
  endsLine: boolean;
}

const RETURN = 0x0d;

/** Follows every way of matching at once, so its time is the line's length times the pattern's. */
export class LineMatcher {
  private readonly classes: RegExp[];
  /** For each character met so far, which items it matches. */
  private readonly knownFits = new Map<number, boolean[]>();
  /** At each index, whether the items before it can match the text that has just been passed. */
  private readonly reached: Uint8Array;

  constructor(private readonly pattern: StarPattern) {
    this.classes = pattern.items.map(({ source }) => new RegExp(source, "u"));
    this.reached = new Uint8Array(pattern.items.length + 1);
  }

  /** Whether the line from `start` matches. `end` is at its newline, or at the end of the text. */
  matches(text: string, start: number, end: number): boolean {
    const { items, startsLine, endsLine } = this.pattern;
    const { reached } = this;
    const firstEnd = end < text.length && text.charCodeAt(end - 1) === RETURN ? end - 1 : end;
    reached.fill(0);
    for (let position = start; ; ) {
      if (position === start || !startsLine) reached[0] = 1;
      if (!this.skipStars()) return false;
      if (reached[items.length] && (!endsLine || position >= firstEnd)) return true;
      if (position >= end) return false;
      const code = text.codePointAt(position) as number;
      this.pass(this.fits(code));
      position += code > 0xffff ? 2 : 1;
    }
  }

  /** A starred item may match nothing. False if no way of matching is left. */
  private skipStars(): boolean {
    const { reached } = this;
    const { items } = this.pattern;
    let isAlive = reached[items.length] === 1;
    for (let index = 0; index < items.length; index++) {
      if (!reached[index]) continue;
      isAlive = true;
      if (items[index]?.repeats) reached[index + 1] = 1;
    }
    return isAlive;
  }

  private pass(fits: readonly boolean[]): void {
    const { reached } = this;
    const { items } = this.pattern;
    reached[items.length] = 0;
    for (let index = items.length - 1; index >= 0; index--) {
      const goesOn = reached[index] === 1 && fits[index];
      reached[index] = 0;
      if (goesOn) reached[items[index]?.repeats ? index : index + 1] = 1;
    }
  }

  private fits(code: number): boolean[] {
    let fits = this.knownFits.get(code);
    if (!fits) {
      fits = this.classes.map((members) => members.test(String.fromCodePoint(code)));
      this.knownFits.set(code, fits);
    }
    return fits;
  }
}

// The syntax of a command line at the prompt: a subset of the shell's.

/** A part of a word: text with its quoting removed, or a back-quoted line. */
interface WordSegment {
  text: string;
  isCommand: boolean;
}

export interface Word {
  start: number;
  end: number;
  segments: WordSegment[];
}

interface Redirection {
  append: boolean;
  /** Missing if the line ends, or another operator comes, before it. */
  file?: Word;
}

/** Incomplete lines parse too, for completion. `runLine` checks that a line is complete. */
export interface ParsedLine {
  words: Word[];
  redirections: Redirection[];
  /** All that follows `|`, for the shell. */
  pipe?: string;
  /** The quote that is still open at the end. */
  unclosed?: string;
}

const BLANK = /\s/;
const ENDS_WORD = /[\s|>]/;
const QUOTE = /['"`]/;
const NEEDS_QUOTING = /[\s|>'"`\\]|^#|^$/;

/** Where the quote that opens at `start` is closed, or else the end of the line. */
function closingQuote(line: string, start: number): number {
  const quote = line[start];
  let position = start + 1;
  while (position < line.length && line[position] !== quote) {
    position += quote !== "'" && line[position] === "\\" ? 2 : 1;
  }
  return Math.min(position, line.length);
}

function quotedSegment(quote: string, inside: string): WordSegment {
  if (quote === "`") return { text: inside.replaceAll("\\`", "`"), isCommand: true };
  // Other backslashes stay, so that "a\.b" is still a pattern.
  return { text: quote === '"' ? inside.replace(/\\(["\\])/g, "$1") : inside, isCommand: false };
}

function readWord(line: string, start: number): { word: Word; unclosed?: string } {
  const segments: WordSegment[] = [];
  let position = start;
  let unclosed: string | undefined;
  while (position < line.length && !ENDS_WORD.test(line.charAt(position))) {
    const character = line.charAt(position);
    if (QUOTE.test(character)) {
      const end = closingQuote(line, position);
      segments.push(quotedSegment(character, line.slice(position + 1, end)));
      if (end === line.length) unclosed = character;
      position = end + 1;
    } else {
      if (character === "\\") position++;
      segments.push({ text: line.charAt(position++), isCommand: false });
    }
  }
  return { word: { start, end: Math.min(position, line.length), segments }, unclosed };
}

export function parseLine(text: string): ParsedLine {
  const line: ParsedLine = { words: [], redirections: [] };
  if (text.trimStart().startsWith("#")) return line;
  for (let position = 0; position < text.length; ) {
    const character = text.charAt(position);
    if (character === "|") return { ...line, pipe: text.slice(position + 1) };
    if (character === ">") {
      const append = text[position + 1] === ">";
      line.redirections.push({ append });
      position += append ? 2 : 1;
    } else if (BLANK.test(character)) {
      position++;
    } else {
      const { word, unclosed } = readWord(text, position);
      const redirection = line.redirections.at(-1);
      if (redirection && !redirection.file) redirection.file = word;
      else line.words.push(word);
      line.unclosed = unclosed;
      position = word.end;
    }
  }
  return line;
}

/** A word's text, without running its back-quoted commands. */
export function textOf(word: Word): string {
  return word.segments.map((segment) => segment.text).join("");
}

/** Quotes `word` so that `parseLine` reads it back as one literal word. */
export function quoteWord(word: string): string {
  return NEEDS_QUOTING.test(word) ? `'${word.replaceAll("'", "'\\''")}'` : word;
}

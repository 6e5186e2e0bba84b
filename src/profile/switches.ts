// MH's way of reading switches, which command lines and lines of the profile share.
import { UserError } from "../base/errors.ts";

export interface SwitchSyntax {
  help?: string;
  /** What its argument is called; two words for two arguments. A switch without one is a flag. */
  argument?: string;
  /** Set if the argument may be left out: the next word is taken only if it matches. */
  optionalArgument?: RegExp;
  /** Set if its file may be `-`, for standard input or output. */
  takesDash?: boolean;
  /** Whether `-noNAME` exists too. That form takes no argument. */
  negatable?: boolean;
  /** The shortest abbreviation accepted, in letters. `-form` wins `-f` because `-format` asks for 5. */
  shortest?: number;
}

/** What the parser needs to know of a command, or of a line of the profile. */
export interface Grammar {
  switches: Readonly<Record<string, SwitchSyntax>>;
  /** Set to accept `--component value`, for any component. This is its help. */
  componentSwitches?: string;
  /** Set if a bare `-` is one of its words, for standard input. */
  takesDash?: boolean;
  /** Set if it hands the switches that it does not know to another program. They are kept in `unknown`. */
  passesOnSwitches?: boolean;
  /** Set if its words are free text. Only a dash and a letter then start a switch, and none does after `--`. */
  plainWords?: boolean;
}

/** One switch as it was given. For `--subject x`, the name is "--subject". */
export interface GivenSwitch {
  name: string;
  negated: boolean;
  value: string | undefined;
  /** The second argument, of a switch that takes two. */
  second?: string;
  /** How many folders and words came before it. */
  operandsBefore?: number;
}

/** A switch as words again, to hand on to another program. */
export function switchWords({ name, negated, value }: GivenSwitch): string[] {
  const word = negated ? `-no${name}` : `-${name}`;
  return value === undefined ? [word] : [word, value];
}

/** Parsed words. The last of a switch wins. */
export class Switches<Name extends string = string> {
  readonly given: GivenSwitch[] = [];
  /** The `+folder` and `@folder` arguments, with their sign. */
  readonly folders: string[] = [];
  readonly words: string[] = [];
  /** The folders and the words in the order given, for a command whose text may start with `+` or `@`. */
  readonly operands: string[] = [];
  readonly unknown: string[] = [];

  /** The last one given of switches that override each other. */
  last(...names: Name[]): GivenSwitch | undefined {
    return this.given.findLast((given) => names.includes(given.name as Name));
  }

  /** True for `-name`, false for `-noname`, undefined for neither. */
  flag(name: Name): boolean | undefined {
    const given = this.last(name);
    return given && !given.negated;
  }

  text(name: Name): string | undefined {
    return this.last(name)?.value;
  }

  /** Every argument of a switch that may be repeated. */
  texts(name: Name): string[] {
    return this.given.flatMap((given) =>
      given.name === name && given.value !== undefined ? given.value : [],
    );
  }

  integer(name: Name): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (!/^[+-]?\d+$/.test(text)) throw new UserError(`bad argument -${name} ${text}: expected a number`);
    return Number(text);
  }

  /** The folder argument of a command that takes at most one. */
  get folder(): string | undefined {
    if (this.folders.length > 1) throw new UserError("only one folder at a time!");
    return this.folders[0];
  }
}

export interface SwitchForm<Declared extends SwitchSyntax = SwitchSyntax> {
  word: string;
  name: string;
  negated: boolean;
  declared: Declared;
}

/** Every way to write these switches in full, `-noNAME` among them. */
export function switchFormsIn<Declared extends SwitchSyntax>(
  switches: Readonly<Record<string, Declared>>,
): SwitchForm<Declared>[] {
  return Object.entries(switches).flatMap(([name, declared]) => [
    { word: name, name, negated: false, declared },
    ...(declared.negatable ? [{ word: `no${name}`, name, negated: true, declared }] : []),
  ]);
}

/** The switches that `typed`, without its dash, may stand for. */
export function switchesMatching<Kind extends SwitchForm>(typed: string, spellings: Kind[]): Kind[] {
  const exact = spellings.find(({ word }) => word === typed);
  if (exact) return [exact];
  return spellings.filter(({ word, negated, declared }) => {
    const shortest = declared.shortest === undefined ? 1 : declared.shortest + (negated ? 2 : 0);
    return word.startsWith(typed) && typed.length >= shortest;
  });
}

function matchSwitch(typed: string, spellings: SwitchForm[]): SwitchForm {
  if (typed === "") throw new UserError("- ambiguous.  A switch needs a name; -help lists them");
  const matches = switchesMatching(typed, spellings);
  const [match, rival] = matches;
  if (!match) throw new UserError(`-${typed} unknown`);
  if (!rival) return match;
  throw new UserError(
    `-${typed} ambiguous.  It matches\n${matches.map(({ word }) => `  -${word}`).join("\n")}`,
  );
}

function isSwitch(word: string, { plainWords, takesDash }: Grammar): boolean {
  if (plainWords) return /^--?[a-z]/i.test(word);
  return word === "-" ? !takesDash : word.startsWith("-");
}

/** Adds `words` to `parsed`, as MH reads them: switches may be abbreviated and stand anywhere. */
export function parseSwitches<Parsed extends Switches>(
  grammar: Grammar,
  words: readonly string[],
  parsed: Parsed,
): Parsed {
  const spellings = switchFormsIn(grammar.switches);
  const remaining = words.toReversed();
  const argumentOf = (word: string): string => {
    const value = remaining.pop();
    if (value === undefined) throw new UserError(`missing argument to ${word}`);
    return value;
  };
  const addOperand = (word: string): void => {
    const isFolder = !grammar.plainWords && /^[+@]/.test(word);
    (isFolder ? parsed.folders : parsed.words).push(word);
    parsed.operands.push(word);
  };

  for (let word = remaining.pop(); word !== undefined; word = remaining.pop()) {
    const typed = word.replace(/^--(?=help|version)|^-/, "");
    if (word === "--" && grammar.plainWords) {
      remaining.splice(0).reverse().forEach(addOperand);
    } else if (!isSwitch(word, grammar)) {
      addOperand(word);
    } else if (/^--./.test(word) && grammar.componentSwitches) {
      parsed.given.push({ name: word, negated: false, value: argumentOf(word) });
    } else if (grammar.passesOnSwitches && switchesMatching(typed, spellings).length === 0) {
      parsed.unknown.push(word);
    } else {
      const { name, negated, declared } = matchSwitch(typed, spellings);
      const isLeftOut = negated || declared.optionalArgument?.test(remaining.at(-1) ?? "") === false;
      const values = isLeftOut ? [] : (declared.argument?.split(" ") ?? []).map(() => argumentOf(word));
      parsed.given.push({
        name,
        negated,
        value: values[0],
        second: values[1],
        operandsBefore: parsed.operands.length,
      });
    }
  }
  return parsed;
}

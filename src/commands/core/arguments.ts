import { UserError } from "../../base/errors.ts";
import type { Command, Switch } from "./command.ts";

/** One switch as it was given. For `--subject x`, the name is "--subject". */
export interface GivenSwitch {
  name: string;
  negated: boolean;
  value: string | undefined;
}

/** A switch as words again, to hand on to another program. */
export function switchWords({ name, negated, value }: GivenSwitch): string[] {
  const word = negated ? `-no${name}` : `-${name}`;
  return value === undefined ? [word] : [word, value];
}

/** A parsed command line. The profile's defaults come first, so the last of a switch wins. */
export class Arguments<Name extends string = string> {
  readonly given: GivenSwitch[] = [];
  /** How many of them came from the profile. */
  defaults = 0;
  /** The `+folder` and `@folder` arguments, with their sign. */
  readonly folders: string[] = [];
  readonly words: string[] = [];

  /** `invokedAs` is the command's name, such as "folders" for one that has several. */
  constructor(readonly invokedAs: string) {}

  /** The last one given of switches that override each other. */
  last(...names: Name[]): GivenSwitch | undefined {
    return this.given.findLast((given) => names.includes(given.name as Name));
  }

  /** Whether one of these switches was on the command line itself. */
  wasTyped(...names: Name[]): boolean {
    return this.given.slice(this.defaults).some((given) => names.includes(given.name as Name));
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

const COMMON_SWITCHES: Record<string, Switch> = {
  version: { help: "print the version" },
  help: { help: "list the switches" },
};

export interface Spelling {
  word: string;
  name: string;
  negated: boolean;
  declared: Switch;
}

/** Every way to write a command's switches in full, `-noNAME` and `-help` among them. */
export function spellingsOf(command: Pick<Command, "switches">): Spelling[] {
  return Object.entries({ ...command.switches, ...COMMON_SWITCHES }).flatMap(([name, declared]) => [
    { word: name, name, negated: false, declared },
    ...(declared.negatable ? [{ word: `no${name}`, name, negated: true, declared }] : []),
  ]);
}

/** The switches that `typed`, without its dash, may stand for. */
export function switchesMatching(typed: string, spellings: Spelling[]): Spelling[] {
  const exact = spellings.find(({ word }) => word === typed);
  if (exact) return [exact];
  return spellings.filter(({ word, negated, declared }) => {
    const shortest = declared.shortest === undefined ? 1 : declared.shortest + (negated ? 2 : 0);
    return word.startsWith(typed) && typed.length >= shortest;
  });
}

function matchSwitch(typed: string, spellings: Spelling[]): Spelling {
  const matches = switchesMatching(typed, spellings);
  const [match, rival] = matches;
  if (!match) throw new UserError(`-${typed} unknown`);
  if (!rival) return match;
  throw new UserError(
    `-${typed} ambiguous.  It matches\n${matches.map(({ word }) => `  -${word}`).join("\n")}`,
  );
}

/** Adds `words` to `args`, as MH reads them: switches may be abbreviated and stand anywhere. */
export function parseArguments(
  command: Pick<Command, "switches" | "componentSwitches">,
  words: readonly string[],
  args: Arguments,
): Arguments {
  const spellings = spellingsOf(command);
  const remaining = words.toReversed();
  const argumentOf = (word: string): string => {
    const value = remaining.pop();
    if (value === undefined) throw new UserError(`missing argument to ${word}`);
    return value;
  };

  for (let word = remaining.pop(); word !== undefined; word = remaining.pop()) {
    if (/^--./.test(word) && command.componentSwitches) {
      args.given.push({ name: word, negated: false, value: argumentOf(word) });
    } else if (/^-./.test(word)) {
      const { name, negated, declared } = matchSwitch(word.replace(/^--(?=help|version)|^-/, ""), spellings);
      const isLeftOut = negated || declared.optionalArgument?.test(remaining.at(-1) ?? "") === false;
      const values = isLeftOut ? [] : (declared.argument?.split(" ") ?? []).map(() => argumentOf(word));
      args.given.push({ name, negated, value: values[0] });
    } else if (/^[+@]/.test(word)) {
      args.folders.push(word);
    } else {
      args.words.push(word);
    }
  }
  return args;
}

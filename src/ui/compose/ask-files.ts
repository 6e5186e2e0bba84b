// Asking for files to attach, with the matching ones on offer as the user types.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { readOr, UserError } from "../../base/errors.ts";
import { parseLine, quoteWord, textOf } from "../../commands/prompt/syntax.ts";
import { isDirectory } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { matchesGlob } from "../../text/patterns.ts";
import type { ReaderContext } from "../context.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { ChoicePrompt } from "../state/prompts.ts";
import { editOf } from "../state/text-edit.ts";

const WILDCARD = /[*?]/;

interface Offer {
  label: string;
  /** Files, or one directory to go into. */
  paths: string[];
  /** What the typed text becomes if Tab completes it. */
  completion?: string;
}

/** As in a shell, hidden names need a pattern that starts with a dot. A directory's name ends with a slash. */
function namesIn(directory: string, pattern: string): string[] {
  return readOr(() => readdirSync(directory, { withFileTypes: true }), [])
    .filter(({ name }) => pattern.startsWith(".") || !name.startsWith("."))
    .map((entry) => {
      const isSubdirectory =
        entry.isDirectory() || (entry.isSymbolicLink() && isDirectory(join(directory, entry.name)));
      return isSubdirectory ? `${entry.name}/` : entry.name;
    })
    .sort();
}

/** What an absolute path matches, where `*` and `?` may stand in any part of it. */
function expand(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  if (!WILDCARD.test(pattern)) return [];
  const last = basename(pattern);
  return expand(dirname(pattern)).flatMap((directory) =>
    namesIn(directory, last)
      .map((name) => name.replace(/\/$/, ""))
      .filter((name) => matchesGlob(last, name, { questionMark: true }))
      .map((name) => join(directory, name)),
  );
}

class FilePrompt extends ChoicePrompt {
  private constructor(
    label: string,
    private readonly offered: { offers: Offer[] },
    choicesFor: (typed: string) => string[],
  ) {
    super(label, choicesFor, false);
  }

  static offering(label: string, offersFor: (typed: string) => Offer[]): FilePrompt {
    const offered = { offers: [] as Offer[] };
    return new FilePrompt(label, offered, (typed) => {
      offered.offers = offersFor(typed);
      return offered.offers.map((offer) => offer.label);
    });
  }

  get offer(): Offer | undefined {
    return this.offered.offers[this.chosen];
  }

  /** Tab completes the only choice, and Right at the end of the text completes the highlighted one. */
  protected override handle(key: string): boolean {
    const isAtEnd = this.edit.caret === this.edit.text.length;
    const completes = (key === "Tab" && this.choices.length === 1) || (key === "Right" && isAtEnd);
    const completion = completes ? this.offer?.completion : undefined;
    if (completion !== undefined) this.change(editOf(completion));
    else if (key === "Enter") this.onAnswer(this.edit.text.trim());
    else return super.handle(key);
    return true;
  }
}

/** The files of one directory, and those that typed names lead to from there. */
class FileOffers {
  constructor(
    private readonly store: MailStore,
    private readonly directory: string,
  ) {}

  /** The text is one name, spaces and all, if anything matches it. Otherwise it is words, as in a shell. */
  offersFor(typed: string): Offer[] {
    const whole = this.offersForName(typed);
    if (whole.length > 0) return whole;
    const words = parseLine(typed).words.map(textOf);
    const last = words.pop() ?? typed;
    const earlier = words.map((word) => this.filesMatching(word));
    if (earlier.some((files) => files.length === 0)) return [];
    const prefix =
      earlier.length > 0
        ? `${earlier
            .flat()
            .map((path) => basename(path))
            .join(", ")}, `
        : "";
    return this.offersForName(last).map(({ label, paths, completion }) => ({
      label: prefix + label,
      paths: [...earlier.flat(), ...paths],
      completion: completion && [...words, completion].map(quoteWord).join(" "),
    }));
  }

  private pathOf(name: string): string {
    return resolve(this.directory, this.store.expandHome(name));
  }

  private filesMatching(pattern: string): string[] {
    return expand(this.pathOf(pattern)).filter((path) => !isDirectory(path));
  }

  private offersForName(typed: string): Offer[] {
    if (typed === "~") return [{ label: "~/", paths: [this.store.home], completion: "~/" }];
    if (WILDCARD.test(typed)) {
      const paths = this.filesMatching(typed);
      const names = paths.map((path) => basename(path)).join(", ");
      return paths.length > 0
        ? [{ label: paths.length > 1 ? `${paths.length} files: ${names}` : names, paths }]
        : [];
    }
    const start = typed.slice(0, typed.lastIndexOf("/") + 1);
    const rest = typed.slice(start.length);
    const directory = this.pathOf(start);
    const names = [...namesIn(directory, rest), ...(typed === "" || rest === ".." ? ["../"] : [])];
    const offers = fuzzyMatches(names, rest).map((name) => ({
      label: name,
      paths: [resolve(directory, name)],
      completion: start + name,
    }));
    // Enter after a directory's name goes into it, and does not take whichever file comes first.
    const isAtDirectory = start !== "" && rest === "" && offers.length > 1;
    return isAtDirectory ? [{ label: "./", paths: [directory] }, ...offers] : offers;
  }
}

function labelFor({ home }: MailStore, directory: string): string {
  if (directory === resolve(".")) return "Attach: ";
  const isInHome = `${directory}/`.startsWith(`${home}/`);
  return `Attach from ${isInHome ? `~${directory.slice(home.length)}` : directory}: `;
}

/** Absolute paths; none if the user cancels. It starts in the directory of the last file that was attached. */
export async function askFiles(context: ReaderContext): Promise<string[]> {
  const { reader, store } = context;
  const directories = reader.history("attachment directory");
  let directory = directories.findLast(isDirectory) ?? resolve(".");
  for (;;) {
    const files = new FileOffers(store, directory);
    const prompt = FilePrompt.offering(labelFor(store, directory), (typed) => files.offersFor(typed));
    const typed = await context.prompt(prompt);
    if (typed === undefined) return [];
    const paths = prompt.offer?.paths ?? [];
    const last = paths.at(-1);
    if (!last && typed !== "") throw new UserError(`no file matches ${typed}`);
    if (!last) return [];
    if (paths.length > 1 || !isDirectory(last)) {
      directories.push(dirname(last));
      return paths;
    }
    directory = last;
  }
}

import { hasType, isMultipart, isText, type Part } from "../../mime/part.ts";
import type { Arguments } from "../core/arguments.ts";
import type { Switch } from "../core/command.ts";

export const PART_SWITCHES = {
  part: { argument: "number", help: "only this part, as mhlist numbers it; may be repeated" },
  type: { argument: "content", help: "only parts of this type, such as image or text/plain" },
  prefer: { argument: "content", negatable: true, help: "put this type first among alternatives" },
} satisfies Record<string, Switch>;

export const FILE_SWITCH: Switch = {
  argument: "file",
  completes: "file",
  takesDash: true,
  help: "use the message in this file, or on standard input for -",
};

/** What -part, -type and -prefer ask for. */
export class PartFilter {
  /** The strongest last. */
  readonly preferred: string[] = [];
  private readonly numbers: string[];
  private readonly types: string[];

  constructor(args: Arguments<keyof typeof PART_SWITCHES>) {
    this.numbers = args.texts("part");
    this.types = args.texts("type");
    for (const { name, value } of args.given) {
      if (name !== "prefer") continue;
      if (value === undefined) this.preferred.length = 0;
      else this.preferred.push(value);
    }
  }

  get isEmpty(): boolean {
    return this.numbers.length === 0 && this.types.length === 0;
  }

  accepts(part: Part): boolean {
    const { number } = part;
    const isNamed = (wanted: string): boolean => number === wanted || number.startsWith(`${wanted}.`);
    const numberFits = number === "" || this.numbers.length === 0 || this.numbers.some(isNamed);
    return numberFits && (this.types.length === 0 || this.types.some((type) => hasType(part, type)));
  }

  /** Whether -part names something inside this part. To nmh, a text with armour in it has no inside. */
  reachesInto({ number, wrapping }: Part): boolean {
    return wrapping !== "armour" && this.numbers.some((wanted) => wanted.startsWith(number && `${number}.`));
  }

  /** A wrapping stands for what it holds, unless it is asked for by its own number or type. */
  opensWrapping(part: Part): boolean {
    if (!part.wrapping || part.wrapping === "armour") return false;
    const isAskedFor = this.numbers.includes(part.number) || this.types.includes(part.type);
    return !isAskedFor || isText(part);
  }

  /** The parts to act on. Of alternatives, only one that fits: the best, or else the plainest. */
  select(part: Part, wantsPlainest: boolean = false): Part[] {
    const opens = isMultipart(part) || this.opensWrapping(part) || this.reachesInto(part);
    if (!opens || part.children.length === 0) return isMultipart(part) || this.accepts(part) ? [part] : [];
    const found = part.children.map((child) => this.select(child, wantsPlainest));
    if (part.type !== "multipart/alternative") return found.flat();
    if (wantsPlainest) found.reverse();
    return found.find((parts) => parts.length > 0) ?? [];
  }
}

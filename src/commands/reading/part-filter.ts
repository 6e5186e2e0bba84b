import { allParts, hasType, isMultipart, isText, type Part } from "../../mime/part.ts";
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

/** A signed text is listed and stored as one part, with its signature, unless it has a file in it. */
export function isTextInArmour(part: Part): boolean {
  return part.wrapping === "armour" && allParts(part).every(({ name }) => name === undefined);
}

/** What -part, -type and -prefer ask for. */
export class PartFilter {
  /** The strongest last. */
  readonly preferred: string[] = [];
  private readonly numbers: string[];
  private readonly types: string[];

  constructor(
    args: Arguments<keyof typeof PART_SWITCHES>,
    private readonly keepsWrapped: (part: Part) => boolean = () => false,
  ) {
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

  /** Whether -part names something inside this part. */
  reachesInto(part: Part): boolean {
    const prefix = part.number && `${part.number}.`;
    return !isTextInArmour(part) && this.numbers.some((wanted) => wanted.startsWith(prefix));
  }

  /** A wrapping is replaced by its children, unless it is asked for by its own number or type. */
  opensWrapping(part: Part): boolean {
    if (!part.wrapping || isTextInArmour(part)) return false;
    const isAskedFor = this.numbers.includes(part.number) || this.types.includes(part.type);
    if (part.wrapping === "uuencode") return !(this.keepsWrapped(part) && this.accepts(part));
    return isText(part) || !(isAskedFor || this.keepsWrapped(part));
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

import { explainOrThrow, UserError } from "../../base/errors.ts";
import { Profile } from "../../profile/profile.ts";
import { MailStore } from "../../store/mail-store.ts";
import type { CommandTable } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";

/** Something that works, but not as well as it could. It does not fail the check. */
export class Advice extends UserError {}

export interface Finding {
  text: string;
  isAdvice: boolean;
}

/** What one check looks at, and what it has found wrong so far. */
export class CheckRun {
  readonly store: MailStore;
  readonly findings: Finding[] = [];

  constructor(
    readonly context: CommandContext,
    readonly table: CommandTable,
  ) {
    this.store = context.store;
  }

  report(error: unknown): void {
    const text = explainOrThrow(error);
    if (this.findings.some((finding) => finding.text === text)) return;
    this.findings.push({ text, isAdvice: error instanceof Advice });
  }

  /** Runs one step. If it fails, that is a finding, and the check goes on. */
  async step<Result>(work: () => Promise<Result> | Result): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      this.report(error);
      return undefined;
    }
  }

  /** Tries each entry whose name starts with `prefix` in a profile without the others, since readers stop at a bad one. */
  async eachEntry(prefix: string, read: (alone: MailStore, restOfName: string) => unknown): Promise<void> {
    const { profile, env } = this.store;
    const isOfKind = ({ name }: { name: string }): boolean => name.toLowerCase().startsWith(prefix);
    const others = profile.entries.filter((entry) => !isOfKind(entry));
    for (const entry of profile.entries.filter(isOfKind)) {
      const alone = new MailStore(new Profile(profile.path, [...others, entry]), env);
      alone.onWarning = (message) => this.report(new Advice(message));
      await this.step(() => read(alone, entry.name.slice(prefix.length)));
    }
  }
}

/** One thing that `doctor` looks at. */
export interface Check {
  topic: string;
  /** Reports or throws each problem, as Advice or a UserError. Returns what to say if there is none. */
  run(check: CheckRun): Promise<string> | string;
  /** How to fix a problem that it finds. */
  remedy: string;
}

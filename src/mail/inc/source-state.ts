import { UserError } from "../../base/errors.ts";
import type { ContextFile } from "../../profile/context-file.ts";

const RETRY_VERSION = "v1";

interface UnfinishedRun {
  firstNumber: number;
  folderName: string;
}

/** What inc remembers of one source of mail, as entries of the context file. */
export class SourceState {
  private readonly fetchedEntry: string;
  private readonly retryEntry: string;
  private readonly unfinishedEntry: string;

  constructor(
    private readonly context: ContextFile,
    sourceName: string,
  ) {
    // An entry's name holds no colon or space, and matches in any case.
    const name = sourceName.replace(
      /[^a-z0-9@./-]/gu,
      (character) => `%${Buffer.from(character).toString("hex")}`,
    );
    this.fetchedEntry = `Inc-Fetched-${name}`;
    this.retryEntry = `Inc-Retry-${name}`;
    this.unfinishedEntry = `Inc-Unfinished-${name}`;
  }

  /** How far a server's mail has been fetched. The format depends on the protocol. */
  get fetched(): string[] | undefined {
    return this.context.get(this.fetchedEntry)?.split(/\s+/);
  }

  /** The messages that were skipped, and that the next run asks for again. */
  get toRetry(): string[] {
    const [version = RETRY_VERSION, ...words] = this.context.get(this.retryEntry)?.split(/\s+/) ?? [];
    if (version === RETRY_VERSION) return words;
    throw new UserError(`${this.context.path}: ${this.retryEntry} was written by a later tmh, or is damaged`);
  }

  /** The retries are written first, so that a kill between the two writes cannot lose a skipped message. */
  record({ fetched, toRetry }: { fetched?: string[]; toRetry: string[] }): void {
    this.context.set(this.retryEntry, toRetry.length > 0 ? [RETRY_VERSION, ...toRetry].join(" ") : undefined);
    if (fetched) this.context.set(this.fetchedEntry, fetched.join(" "));
  }

  /** Set while the folder may hold messages that the source will offer again. */
  get unfinished(): UnfinishedRun | undefined {
    const [, first, folderName] = /^(\d+) \+(.+)$/.exec(this.context.get(this.unfinishedEntry) ?? "") ?? [];
    return folderName === undefined ? undefined : { firstNumber: Number(first), folderName };
  }

  set unfinished(run: UnfinishedRun | undefined) {
    this.context.set(this.unfinishedEntry, run && `${run.firstNumber} +${run.folderName}`);
  }
}

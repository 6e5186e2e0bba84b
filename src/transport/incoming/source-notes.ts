import type { ContextFile } from "../../profile/context-file.ts";

export interface UnfinishedRun {
  firstNumber: number;
  folderName: string;
}

/** What inc remembers of one source of mail, as two entries of the context file. */
export class SourceNotes {
  private readonly fetchedEntry: string;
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
    this.unfinishedEntry = `Inc-Unfinished-${name}`;
  }

  /** How far a server's mail has been fetched, in words that its protocol chooses. */
  get fetched(): string[] | undefined {
    return this.context.get(this.fetchedEntry)?.split(/\s+/);
  }

  set fetched(words: string[] | undefined) {
    this.context.set(this.fetchedEntry, words?.join(" "));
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

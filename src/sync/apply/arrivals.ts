// Putting fetched messages into their folder.

import { attempt } from "../../base/errors.ts";
import { Header } from "../../header/fields.ts";
import { ALL_FLAGS, ANSWERED, UNSEEN } from "../../net/imap/flags.ts";
import type { MessageInfo } from "../../net/imap/listing.ts";
import { contentHash } from "../../store/content-hash.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { MessageFile } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import { moveUnlessTaken } from "../../system/links.ts";
import { type StagedFile, syncDirectory } from "../../system/staged-file.ts";
import type { Entry } from "../record/entry.ts";
import { isBacklog, type Mirror } from "../record/mirror.ts";
import { isAnnotated, noteOf, REPLIED } from "../survey/folder.ts";
import { announce } from "./announce.ts";
import type { Doing, StepWith } from "./doing.ts";
import { applyMarks, repliedValue } from "./here.ts";

export interface Wanted extends MessageInfo {
  step: StepWith<"message">;
  number: number;
}

interface Staged {
  wanted: Wanted;
  file: StagedFile;
  key: string;
}

function annotated(start: Buffer): Buffer {
  if (isAnnotated(new Header(start))) return start;
  return Buffer.concat([Buffer.from(`${REPLIED}: ${repliedValue()}\n`), start]);
}

/** One batch. Its messages are written under hidden names, and get their numbers together. */
export class Arrivals {
  private readonly staged: Staged[] = [];

  constructor(
    private readonly doing: Doing,
    private readonly mirror: Mirror,
    private readonly folder: FolderFiles,
  ) {}

  async add(wanted: Wanted, content: AsyncIterable<Buffer>): Promise<void> {
    const file = this.folder.stage();
    try {
      let first: Buffer | undefined;
      let isWhole = true;
      for await (const chunk of content) {
        if (!first) {
          first = wanted.step.flags & ANSWERED ? annotated(chunk) : chunk;
          file.write(first);
        } else if (chunk.length > 0) {
          isWhole = false;
          file.write(chunk);
        }
      }
      if (wanted.arrived) file.setModified(wanted.arrived);
      const key = contentHash(first && isWhole ? first : new MessageFile(file.path));
      this.staged.push({ wanted, file, key });
    } catch (error) {
      file.discard();
      throw error;
    }
  }

  /** Makes the messages durable and visible. */
  async publish(): Promise<void> {
    const { staged, doing, folder } = this;
    const { context } = doing.run;
    const flushes = await Promise.allSettled(staged.map(({ file }) => file.finishInBackground()));
    for (const flush of flushes) if (flush.status === "rejected") throw flush.reason;

    doing.ledger.put(staged.map((arrival) => this.entryFor(arrival, { pending: { step: "download" } })));
    const numbered = staged.map((arrival) => ({ ...arrival, number: this.link(arrival) }));
    const numbers = NumberSet.of(numbered.map(({ number }) => number));
    folder.updateSequences((sequences) => {
      const markings = numbered.map(({ number, wanted }) => ({
        number,
        flags: wanted.step.flags,
        changed: ALL_FLAGS,
      }));
      sequences.forget(numbers);
      applyMarks(context.store, sequences, markings);
    });
    attempt(`write in ${folder.path}`, () => syncDirectory(folder.path));
    doing.ledger.put(
      numbered.map((arrival) => {
        const { number, wanted } = arrival;
        // A Replied field that came with the mail is its sender's, and says nothing of us.
        const replied = !!(wanted.step.flags & ANSWERED);
        return this.entryFor(arrival, { file: noteOf(number, folder.message(number).stat(), replied) });
      }),
    );
    doing.complete(staged.splice(0).map(({ wanted }) => wanted.step));

    await runHookForEach(context, "add", folder, numbers);
    await announce(
      doing.run,
      this.mirror,
      folder,
      numbered.map(({ number, wanted: { step } }) => ({
        number,
        seen: !(step.flags & UNSEEN),
        isNew: !isBacklog(this.mirror, step.message.copy),
      })),
    );
  }

  discard(): void {
    for (const { file } of this.staged.splice(0)) file.discard();
  }

  private link({ file, wanted }: Staged): number {
    const { folder } = this;
    return attempt(`write in ${folder.path}`, () =>
      folder.claimNumber((path) => moveUnlessTaken(file.path, path), wanted.number),
    );
  }

  private entryFor({ wanted, key }: Staged, changes: Partial<Entry>): Entry {
    const { step, bytes, gmailId } = wanted;
    const { copy, header } = step.message;
    const mayGetFcc = header && this.mirror.role === "sent" && !isBacklog(this.mirror, copy);
    return this.doing.entryFor(step, this.mirror, {
      key,
      copy: { validity: copy.validity, uid: copy.uid, bytes, gmailId },
      sent: mayGetFcc ? { names: header.sendingNames, isUploaded: false } : undefined,
      ...changes,
    });
  }
}

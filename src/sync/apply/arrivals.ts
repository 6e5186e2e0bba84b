// Putting fetched messages into their folder.

import { Header } from "../../header/fields.ts";
import { ANSWERED, FLAGGED, UNSEEN } from "../../net/imap/flags.ts";
import type { MessageInfo } from "../../net/imap/listing.ts";
import { contentHash } from "../../store/content-hash.ts";
import { addToUnseenAndFlagged, Delivery } from "../../store/delivery.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { MessageFile } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { StagedFile } from "../../system/staged-file.ts";
import type { Entry } from "../record/entry.ts";
import { isBacklog, type Mirror } from "../record/mirror.ts";
import { isAnnotated, noteOf, REPLIED } from "../survey/folder.ts";
import { announce } from "./announce.ts";
import type { Doing, StepWith } from "./doing.ts";
import { repliedValue } from "./here.ts";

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

  private readonly delivery: Delivery;

  constructor(
    private readonly doing: Doing,
    private readonly mirror: Mirror,
    folder: FolderFiles,
  ) {
    this.delivery = new Delivery(folder);
  }

  async add(wanted: Wanted, content: AsyncIterable<Buffer>): Promise<void> {
    // A message that comes as one chunk is hashed from memory, which saves reading it back.
    let first: Buffer | undefined;
    let isOneChunk = true;
    async function* chunks(): AsyncGenerator<Buffer> {
      for await (const chunk of content) {
        if (!first) {
          first = wanted.step.flags & ANSWERED ? annotated(chunk) : chunk;
          yield first;
        } else if (chunk.length > 0) {
          isOneChunk = false;
          yield chunk;
        }
      }
    }
    const file = await this.delivery.stage(chunks(), { modified: wanted.arrived });
    const key = contentHash(first && isOneChunk ? first : new MessageFile(file.path));
    this.staged.push({ wanted, file, key });
  }

  /** Makes the messages durable and visible. */
  async publish(): Promise<void> {
    const { staged, doing, delivery } = this;
    const { folder } = delivery;
    const { context } = doing.run;
    await delivery.flush();

    doing.ledger.put(staged.map((arrival) => this.entryFor(arrival, { pending: { step: "download" } })));
    const numbered = staged.map((arrival) => ({
      ...arrival,
      number: delivery.publish(arrival.file, arrival.wanted.number),
      seen: !(arrival.wanted.step.flags & UNSEEN),
      flagged: !!(arrival.wanted.step.flags & FLAGGED),
    }));
    delivery.commit((sequences) => addToUnseenAndFlagged(context.store, sequences, numbered));
    doing.ledger.put(
      numbered.map((arrival) => {
        const { number, wanted } = arrival;
        // A Replied field that came with the mail is its sender's, and says nothing of us.
        const replied = !!(wanted.step.flags & ANSWERED);
        return this.entryFor(arrival, { file: noteOf(number, folder.message(number).stat(), replied) });
      }),
    );
    doing.complete(staged.splice(0).map(({ wanted }) => wanted.step));

    await runHookForEach(context, "add", folder, NumberSet.of(numbered.map(({ number }) => number)));
    await announce(
      doing.run,
      this.mirror,
      folder,
      numbered.map(({ number, seen, wanted: { step } }) => ({
        number,
        seen,
        isNew: !isBacklog(this.mirror, step.message.copy),
      })),
    );
  }

  discard(): void {
    this.delivery.discard();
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

import type { ImapFlow, MailboxObject, SearchObject } from "imapflow";
import { slicesOf } from "../../base/collections.ts";
import { NumberSet, type Range } from "../../store/number-set.ts";
import { messageLimit, supports } from "./capabilities.ts";
import { expectOk, orRefusal, Refusal } from "./errors.ts";
import { deniedFlags, type Flags, imapFlags } from "./flags.ts";
import { existsCount, listAmong, type MessageInfo } from "./listing.ts";
import { BY_UID, formatUidSet, parseUidSet } from "./uid-set.ts";

/** Keeps a request's line well under the 8 KB that servers accept (RFC 7162, section 4). */
const MAX_UIDS = 500;

export type Access = "read" | "write";

export interface UidsByFlag {
  unseen: NumberSet;
  flagged: NumberSet;
  answered: NumberSet;
  deleted: NumberSet;
}

export interface UidListing {
  uids: NumberSet;
  /** Whether the server has said, or shown, that it lists only part of a mailbox of this size. */
  isLimited: boolean;
}

/** The connection's selected mailbox. It must not be used after another is selected. */
export class SelectedMailbox {
  readonly uidValidity: string;
  private limit: number;

  private constructor(
    readonly client: ImapFlow,
    readonly name: string,
    /** imapflow's object for the mailbox, which any later SELECT replaces. */
    readonly selection: MailboxObject,
    readonly access: Access,
    /** Known only if it was opened for writing. */
    readonly deniedFlags: Flags,
  ) {
    this.limit = messageLimit(client);
    this.uidValidity = String(selection.uidValidity);
  }

  /** SELECT or EXAMINE. It never sends CLOSE, which would expunge other clients' \Deleted messages. */
  static async open(client: ImapFlow, name: string, access: Access): Promise<SelectedMailbox> {
    const opening = client.mailboxOpen(name, { readOnly: access === "read" });
    const opened = await expectOk(client, `open ${name}`, opening);
    return new SelectedMailbox(client, name, opened, access, access === "read" ? 0 : deniedFlags(opened));
  }

  /** `items` in batches that fit in one command. */
  batchesOf<Item>(items: readonly Item[]): Generator<Item[]> {
    return slicesOf(items, Math.min(this.limit, MAX_UIDS));
  }

  async listUids(): Promise<UidListing> {
    let uids = await this.search({ all: true });
    if (uids.size > 0 && uids.size < Math.min(this.count, this.limit)) {
      // The result was truncated at a limit that the server did not announce.
      this.limit = uids.size;
      uids = await this.search({ all: true });
    }
    return { uids, isLimited: uids.size < this.count || uids.size >= messageLimit(this.client) };
  }

  /** Four searches cost far less than a line of flags for every message. */
  async uidsByFlag(): Promise<UidsByFlag> {
    return {
      unseen: await this.search({ seen: false }),
      flagged: await this.search({ flagged: true }),
      answered: await this.search({ answered: true }),
      deleted: await this.search({ deleted: true }),
    };
  }

  /** UID SEARCH, split into ranges of sequence numbers that stay within the server's limit. */
  async search(criteria: SearchObject): Promise<NumberSet> {
    const found: (readonly Range[])[] = [];
    for (let first = 1; first <= this.count; first += this.limit) {
      const last = Math.min(first + this.limit - 1, this.count);
      const range = this.count > this.limit ? { seq: `${first}:${last}` } : {};
      const searching = this.client.search({ ...range, ...criteria }, { ...BY_UID, returnOptions: ["ALL"] });
      const answer = await expectOk(this.client, `search ${this.name}`, searching);
      found.push(Array.isArray(answer) ? NumberSet.of(answer).ranges : parseUidSet(answer.all).ranges);
    }
    return NumberSet.ofRanges(found.flat());
  }

  /** Each message's size, INTERNALDATE and header `fields`, by UID, less those that the server omits or refuses. */
  async fetchInfo(uids: readonly number[], fields?: string[]): Promise<Map<number, MessageInfo>> {
    const { client } = this;
    const byUid = new Map<number, MessageInfo>();
    const list = async (batch: readonly number[]): Promise<void> => {
      const listing = listAmong(client, NumberSet.of(batch), { internalDate: true, headers: fields });
      const messages = await orRefusal(expectOk(client, "describe a message", listing));
      for (const message of messages instanceof Refusal ? [] : messages) byUid.set(message.uid, message);
    };
    for (const batch of this.batchesOf(uids)) {
      await list(batch);
      // Retry singly, so that one refused message does not block the others.
      for (const uid of batch) if (!byUid.has(uid)) await list([uid]);
    }
    return byUid;
  }

  /** UID STORE: sets or clears each flag in `changed` to match `flags`. */
  async storeFlags(uids: readonly number[], flags: Flags, changed: Flags): Promise<void> {
    const { client } = this;
    const options = { ...BY_UID, silent: true };
    const action = `change flags in ${this.name}`;
    const [set, cleared] = [imapFlags(flags, changed), imapFlags(~flags, changed)];
    if (set.length > 0)
      await expectOk(client, action, client.messageFlagsAdd(formatUidSet(uids), set, options));
    if (cleared.length > 0)
      await expectOk(client, action, client.messageFlagsRemove(formatUidSet(uids), cleared, options));
  }

  /** Returns the UIDs of the copies, as far as the server tells them. */
  async copy(uids: readonly number[], target: string): Promise<CopyUid> {
    const copying = this.client.messageCopy(formatUidSet(uids), target, BY_UID);
    return copyUid(await expectOk(this.client, `copy mail to ${target}`, copying));
  }

  async move(uids: readonly number[], target: string): Promise<CopyUid> {
    if (supports(this.client, "MOVE")) {
      const moving = this.client.messageMove(formatUidSet(uids), target, BY_UID);
      return copyUid(await expectOk(this.client, `move mail to ${target}`, moving));
    }
    const copies = await this.copy(uids, target);
    await this.expunge(uids);
    return copies;
  }

  /**
   * Without UIDPLUS, EXPUNGE would also remove other clients' \Deleted messages. If there are any, this only
   * sets the flag.
   */
  async expunge(uids: readonly number[]): Promise<void> {
    const { client } = this;
    const deletedByOthers = supports(client, "UIDPLUS")
      ? NumberSet.empty
      : (await this.search({ deleted: true })).minus(NumberSet.of(uids));
    const removing =
      deletedByOthers.size > 0
        ? client.messageFlagsAdd(formatUidSet(uids), ["\\Deleted"], BY_UID)
        : client.messageDelete(formatUidSet(uids), BY_UID);
    await expectOk(client, `remove mail from ${this.name}`, removing);
  }

  isSelectedOn(client: ImapFlow): boolean {
    return client.mailbox === this.selection;
  }

  get count(): number {
    return existsCount(this.client);
  }
}

/** The COPYUID response code, from old UID to new. A server without UIDPLUS sends none. */
export type CopyUid = { uidValidity: string; uids: ReadonlyMap<number, number> } | undefined;

function copyUid({ uidValidity, uidMap }: { uidValidity?: bigint; uidMap?: Map<number, number> }): CopyUid {
  return uidValidity && uidMap ? { uidValidity: String(uidValidity), uids: uidMap } : undefined;
}

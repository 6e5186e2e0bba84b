import type { FetchQueryObject, ImapFlow, SearchObject } from "imapflow";
import { NumberSet, type Range } from "../../store/number-set.ts";
import { type Flags, imapFlags } from "./flags.ts";
import { insist, orRefusal } from "./refusal.ts";

/** Keeps a request's line well under the 8 KB that servers accept (RFC 7162, section 4). */
const UIDS_TOGETHER = 500;
/** Yahoo and AOL show no more of a mailbox than its newest so many. */
const SHOWN_BY_YAHOO = 10_000;
const BY_UID = { uid: true };

/** The UIDs that have each mark. */
export interface Marks {
  unseen: NumberSet;
  flagged: NumberSet;
  answered: NumberSet;
  deleted: NumberSet;
}

export interface Contents {
  uids: NumberSet;
  /** Below this UID the server may hold messages that it does not show. */
  shownFrom: number;
}

export interface Description {
  uid: number;
  /** RFC822.SIZE, which some servers only estimate. */
  bytes: number;
  arrived: Date | undefined;
  /** Gmail's name for a message, which is the same under every label. */
  gmailId: string | undefined;
  /** The fields that were asked for. */
  header: Buffer | undefined;
}

export function isGmail(client: ImapFlow): boolean {
  return client.capabilities.has("X-GM-EXT-1");
}

function offers(client: ImapFlow, extension: "MOVE" | "UIDPLUS"): boolean {
  return client.capabilities.has(extension) || client.enabled.has("IMAP4REV2");
}

/** The most messages that one command may deal with (RFC 9738). */
function messageLimit(client: ImapFlow): number {
  const announced = [...client.capabilities.keys()].find((name) => name.startsWith("MESSAGELIMIT="));
  return Number(announced?.split("=")[1]) || Number.POSITIVE_INFINITY;
}

function parseSet(text: string | undefined): Range[] {
  return (text?.split(",") ?? []).map((part) => {
    const ends = part.split(":").map(Number);
    return [Math.min(...ends), Math.max(...ends)];
  });
}

function setText(uids: readonly number[]): string {
  return NumberSet.of(uids).toString().replaceAll(" ", ",").replaceAll("-", ":");
}

/** The mailbox that the connection has open. Opening another ends its use. */
export class OpenMailbox {
  private limit: number;

  private constructor(
    readonly client: ImapFlow,
    readonly name: string,
    readonly validity: string,
  ) {
    this.limit = messageLimit(client);
  }

  /** Never by way of CLOSE, which would expunge what another client has only marked. */
  static async open(client: ImapFlow, name: string, access: "read" | "write"): Promise<OpenMailbox> {
    const opening = client.mailboxOpen(name, { readOnly: access === "read" });
    const { uidValidity } = await insist(client, `open ${name}`, opening);
    return new OpenMailbox(client, name, String(uidValidity));
  }

  /** `items` in lots that one command can take. */
  *lotsOf<Item>(items: readonly Item[]): Generator<Item[]> {
    const size = Math.min(this.limit, UIDS_TOGETHER);
    for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
  }

  async contents(): Promise<Contents> {
    let uids = await this.search({ all: true });
    if (uids.size > 0 && uids.size < Math.min(this.count, this.limit)) {
      // The answer was cut at a limit that the server did not announce.
      this.limit = uids.size;
      uids = await this.search({ all: true });
    }
    const mayHideMail =
      uids.size < this.count || uids.size >= messageLimit(this.client) || uids.size === SHOWN_BY_YAHOO;
    return { uids, shownFrom: mayHideMail ? (uids.first ?? Number.POSITIVE_INFINITY) : 0 };
  }

  /** Four searches cost far less than a line of flags for every message. */
  async marks(): Promise<Marks> {
    return {
      unseen: await this.search({ seen: false }),
      flagged: await this.search({ flagged: true }),
      answered: await this.search({ answered: true }),
      deleted: await this.search({ deleted: true }),
    };
  }

  /** The UIDs that match, asked for in stretches that stay within the server's limit. */
  async search(criteria: SearchObject): Promise<NumberSet> {
    const found: (readonly Range[])[] = [];
    for (let first = 1; first <= this.count; first += this.limit) {
      const last = Math.min(first + this.limit - 1, this.count);
      const stretch = this.count > this.limit ? { seq: `${first}:${last}` } : {};
      const searching = this.client.search(
        { ...stretch, ...criteria },
        { uid: true, returnOptions: ["ALL"] },
      );
      const answer = await insist(this.client, `search ${this.name}`, searching);
      found.push(Array.isArray(answer) ? NumberSet.of(answer).ranges : parseSet(answer.all));
    }
    return NumberSet.ofRanges(found.flat());
  }

  /** What the server says of each message, by UID. One that it leaves out or refuses is not there. */
  async describe(uids: readonly number[], fields?: string[]): Promise<Map<number, Description>> {
    const described = new Map<number, Description>();
    const query = { size: true, internalDate: true, headers: fields };
    for (const lot of this.lotsOf(uids)) {
      await this.describeInto(described, lot, query);
      // One by one, so that a message which the server refuses holds up no other.
      for (const uid of lot) if (!described.has(uid)) await this.describeInto(described, [uid], query);
    }
    return described;
  }

  /** Gives the marks of `changed` the values that they have in `flags`, and leaves the others. */
  async mark(uids: readonly number[], flags: Flags, changed: Flags): Promise<void> {
    const { client } = this;
    const options = { uid: true, silent: true };
    const action = `change flags in ${this.name}`;
    const [set, cleared] = [imapFlags(flags, changed), imapFlags(~flags, changed)];
    if (set.length > 0) await insist(client, action, client.messageFlagsAdd(setText(uids), set, options));
    if (cleared.length > 0)
      await insist(client, action, client.messageFlagsRemove(setText(uids), cleared, options));
  }

  /** Returns the UIDs of the copies, as far as the server tells them. */
  async copy(uids: readonly number[], target: string): Promise<Placed> {
    const copying = this.client.messageCopy(setText(uids), target, BY_UID);
    return placed(await insist(this.client, `copy mail to ${target}`, copying));
  }

  async move(uids: readonly number[], target: string): Promise<Placed> {
    if (offers(this.client, "MOVE")) {
      const moving = this.client.messageMove(setText(uids), target, BY_UID);
      return placed(await insist(this.client, `move mail to ${target}`, moving));
    }
    const copies = await this.copy(uids, target);
    await this.expunge(uids);
    return copies;
  }

  /** For messages that have a copy elsewhere. It never takes along what another client has marked. */
  async expunge(uids: readonly number[]): Promise<void> {
    const { client } = this;
    const othersMarked = offers(client, "UIDPLUS")
      ? NumberSet.empty
      : (await this.search({ deleted: true })).minus(NumberSet.of(uids));
    const removing =
      othersMarked.size > 0
        ? client.messageFlagsAdd(setText(uids), ["\\Deleted"], BY_UID)
        : client.messageDelete(setText(uids), BY_UID);
    await insist(client, `remove mail from ${this.name}`, removing);
  }

  private get count(): number {
    return this.client.mailbox ? this.client.mailbox.exists : 0;
  }

  private async describeInto(
    described: Map<number, Description>,
    uids: readonly number[],
    query: FetchQueryObject,
  ): Promise<void> {
    const { client } = this;
    const asked = new Set(uids);
    const take = async (): Promise<true> => {
      for await (const { uid, size, internalDate, emailId, headers } of client.fetch(
        setText(uids),
        query,
        BY_UID,
      )) {
        // A server may add news of other messages' flags.
        if (!asked.has(uid) || size === undefined || (query.headers && !headers)) continue;
        const arrived = internalDate instanceof Date ? internalDate : undefined;
        const gmailId = isGmail(client) ? emailId : undefined;
        described.set(uid, { uid, bytes: size, arrived, gmailId, header: headers });
      }
      return true;
    };
    await orRefusal(insist(client, "describe a message", take()));
  }
}

/** Where messages went. A server without UIDPLUS does not say. */
export type Placed = { validity: string; uids: ReadonlyMap<number, number> } | undefined;

function placed({ uidValidity, uidMap }: { uidValidity?: bigint; uidMap?: Map<number, number> }): Placed {
  return uidValidity && uidMap ? { validity: String(uidValidity), uids: uidMap } : undefined;
}

// The searchable content of one message.

import { causeOf, errorCode } from "../../base/errors.ts";
import { bareAddress } from "../../header/address.ts";
import { parseReceivedAddresses } from "../../header/address-repair.ts";
import { parseDate } from "../../header/date-parser.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { type Header, unfolded } from "../../header/fields.ts";
import { Region } from "../../mime/region.ts";
import { countAttachments, searchableText } from "../../mime/summary.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { MessageFile, readHead, type StoredMessage } from "../../store/message.ts";
import { threadFieldsOf } from "../thread-links.ts";
import type { Field } from "./query.ts";
import type { Person } from "./source.ts";

/** Several long novels. More would let one log file take the memory of a whole build. */
const MAX_TEXT_CHARACTERS = 8_000_000;
/** The year 2106. Like 1970 at the other end, it stands for any date beyond it. */
const LAST_SECOND = 2 ** 32;
const HEADER_FIELDS = {
  from: ["from"],
  to: ["to", "cc", "bcc", "dcc"],
  cc: ["cc"],
  subject: ["subject"],
  list: ["list-id", "list-post", "mailing-list"],
};

/** The Date field in seconds, else the file's time. */
export function dateSecondsOf(header: Header, modifiedMs: number): number {
  const written = parseDate(header.get("date") ?? "")?.clock ?? -1;
  return Math.min(Math.max(0, written === -1 ? Math.floor(modifiedMs / 1000) : written), LAST_SECOND);
}

/** The ids of the message and of those that it answers. Messages that share one are in one conversation. */
export function threadIdsOf(header: Header): string[] {
  const { id, ancestors } = threadFieldsOf(header);
  return (id === undefined ? ancestors : [id, ...ancestors]).map((hash) => hash.toString(36));
}

function peopleIn(list: string, namesAuthor = false): Person[] {
  return parseReceivedAddresses(unfolded(list).trim(), { namesAuthor })
    .filter(({ error, mailbox, host }) => !error && mailbox && host)
    .map((entry) => {
      const address = bareAddress(entry);
      const written = entry.name.replace(/\\(.)|"/g, "$1") || entry.note.slice(1, -1);
      // Outlook puts single quotes around a name, and repeats the address where it knows none.
      const name = decodeEncodedWords(written)
        .replace(/\s+/g, " ")
        .trim()
        .replace(/^'(.*)'$/, "$1");
      return { address, name: name.toLowerCase() === address.toLowerCase() ? "" : name };
    });
}

export interface People {
  author: Person | undefined;
  recipients: Person[];
}

export function authorOf(header: Header): Person | undefined {
  return peopleIn(header.get("from") ?? "", true)[0];
}

export function peopleOf(header: Header): People {
  const recipients = HEADER_FIELDS.to.flatMap((name) => header.all(name).flatMap((list) => peopleIn(list)));
  return { author: authorOf(header), recipients };
}

/** It is read and decoded on demand. */
export class SearchableMessage {
  readonly header: Header;
  private readonly region: Region;

  constructor(message: StoredMessage) {
    this.region = Region.of(message);
    this.header = readHead(this.region).header;
  }

  get hasAttachment(): boolean {
    return countAttachments(this.region) > 0;
  }

  /** The words of a field, as they are written. */
  text(field: Field): string {
    if (field === "text")
      return this.isSecret ? "" : searchableText(this.region).slice(0, MAX_TEXT_CHARACTERS);
    if (field === "subject" && this.header.get("nmh-openpgp")?.includes("protect-subject")) return "";
    const values = HEADER_FIELDS[field].flatMap((name) => this.header.all(name));
    return values.map(decodeEncodedWords).join("\n");
  }

  /** A draft that quotes decrypted text, or is to be encrypted. Incoming mail has Received, so it cannot pose as one. */
  private get isSecret(): boolean {
    return this.header.get("nmh-openpgp") !== undefined && this.header.get("received") === undefined;
  }
}

/** What `read` makes of a message. One that cannot be read is named and left out, and stops nothing. */
export function unlessUnreadable<Result>(
  store: MailStore,
  folder: string,
  number: number,
  read: (message: StoredMessage) => Result,
): Result | undefined {
  try {
    return read(new MessageFile(`${store.root}/${folder}/${number}`));
  } catch (error) {
    const isGone = errorCode(error) === "ENOENT";
    if (!isGone) store.onWarning(`message ${number} of +${folder} is not searched: ${causeOf(error)}`);
    return undefined;
  }
}

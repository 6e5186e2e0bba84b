// Adding messages to a mailbox.

import type { ImapFlow } from "imapflow";
import { expectOk, type ImapFailure, orRefusal } from "./errors.ts";
import { type Flags, imapFlags } from "./flags.ts";
import { parseUidSet } from "./uid-set.ts";

export interface NewMessage {
  /** With CRLF line ends. */
  content: Buffer;
  flags: Flags;
  internalDate: Date;
}

/** The APPENDUID response code. A server without UIDPLUS sends none. */
export type AppendUid = { uidValidity: string; uid: number } | undefined;

/** imapflow has no MULTIAPPEND, and does not declare the method by which its own commands are sent. */
interface CommandSender {
  exec(command: string, attributes: unknown[]): Promise<{ response: ImapFailure["response"]; next(): void }>;
}

/** imapflow's private way of sending a command, which it has cut after the `{size}` line of each synchronizing literal. */
interface CommandWriter {
  write(part: Buffer | string): void;
  commandParts: Buffer[];
}

/** Above this, the round trip matters little, and lets the server refuse a message before it is sent. */
const MAX_NON_SYNCHRONIZING_BYTES = 256 * 1024;
const SIZE_LINE_END = "}\r\n";

/** imapflow waits a round trip before each literal over 4 KB, even where LITERAL+ (RFC 7888) lets it go on. */
export function useLiteralPlus(client: ImapFlow): void {
  const writer = client as unknown as CommandWriter;
  const write = writer.write.bind(client);
  writer.write = (part) => {
    const [next] = writer.commandParts;
    const isSmall = next !== undefined && next.length <= MAX_NON_SYNCHRONIZING_BYTES;
    if (!isSmall || typeof part === "string" || !client.capabilities.has("LITERAL+")) return write(part);
    writer.commandParts.shift();
    writer.write(
      Buffer.concat([part.subarray(0, -SIZE_LINE_END.length), Buffer.from(`+${SIZE_LINE_END}`), next]),
    );
  };
}

export async function append(
  client: ImapFlow,
  mailbox: string,
  { content, flags, internalDate }: NewMessage,
): Promise<AppendUid> {
  // Courier refuses APPEND to the mailbox that is open by EXAMINE.
  if (client.mailbox && client.mailbox.path === mailbox && client.mailbox.readOnly) {
    await orRefusal(expectOk(client, `open ${mailbox}`, client.mailboxOpen(mailbox)));
  }
  const appending = client.append(mailbox, content, imapFlags(flags), internalDate);
  const { uid, uidValidity } = await expectOk(client, `add it to ${mailbox}`, appending);
  // Without UIDPLUS imapflow guesses a UID, which may be that of mail that came at the same moment.
  return uid && uidValidity ? { uidValidity: String(uidValidity), uid } : undefined;
}

function attributesOf({ content, flags, internalDate }: NewMessage): unknown[] {
  const [, day, month, year, time] = internalDate.toUTCString().split(" ");
  return [
    imapFlags(flags).map((value) => ({ type: "ATOM", value })),
    { type: "STRING", value: `${day}-${month}-${year} ${time} +0000` },
    { type: "LITERAL", value: content },
  ];
}

/**
 * MULTIAPPEND (RFC 3502), which adds all of the messages or none. Undefined if the server refuses it. `encodedName`
 * is the mailbox's name as LIST gave it.
 */
export async function appendAll(
  client: ImapFlow,
  encodedName: string,
  messages: readonly NewMessage[],
): Promise<AppendUid[] | undefined> {
  const attributes = [{ type: "STRING", value: encodedName }, ...messages.flatMap(attributesOf)];
  try {
    const { response, next } = await (client as unknown as CommandSender).exec("APPEND", attributes);
    next();
    const section = response?.attributes?.[0]?.section ?? [];
    const [code, uidValidity = "", uidSet] = section.map(({ value }) => String(value));
    const uids = parseUidSet(code?.toUpperCase() === "APPENDUID" ? uidSet : undefined);
    if (uids.size !== messages.length) return messages.map(() => undefined);
    return uids.toArray().map((uid) => ({ uidValidity, uid }));
  } catch (error) {
    if ((error as ImapFailure).responseStatus) return undefined;
    throw error;
  }
}

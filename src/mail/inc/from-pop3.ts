// Fetching from a POP3 server.

import { buffer } from "node:stream/consumers";
import { Header } from "../../header/fields.ts";
import { isNotice, NOTICE_SENT } from "../../net/accounts/providers.ts";
import type { Pop3Connection } from "../../net/pop3/connection.ts";
import { withPop3 } from "../../net/pop3/login.ts";
import { type ConnectionOptions, fetchFailureText, type MailboxTotals, totalsOf } from "../../net/server.ts";
import type { Incorporation } from "./incorporation.ts";
import type { SourceState } from "./source-state.ts";

/** Starts the saved list of ids, so that the context entry is never empty. */
const UIDL_PREFIX = "uidl";
/** 60 bits: short for the context file, and too many for two messages ever to share. */
const ID_DIGEST_CHARACTERS = 10;
/** Holds the whole header of a provider's notice. */
const NOTICE_HEADER_BYTES = 4096;

interface Pop3Options {
  truncate: boolean;
  /** Whether to remember what was fetched and left, and so fetch only the rest. nmh does not. */
  onlyNew: boolean;
}

interface Pop3Message {
  number: number;
  bytes: number;
  /** A digest of its UIDL id, if we asked for that. */
  id: string | undefined;
}

/** The answer to LIST or UIDL: a word for each message number. */
async function listing(connection: Pop3Connection, command: string): Promise<Map<number, string>> {
  await connection.command(command);
  const text = (await buffer(connection.multiline())).toString("latin1");
  return new Map(
    [...text.matchAll(/^(\d+) +(\S+)/gm)].map(([, number, word = ""]) => [Number(number), word]),
  );
}

function digestOf(id: string): string {
  const { createHash } = process.getBuiltinModule("node:crypto");
  return createHash("sha256").update(id).digest("base64url").slice(0, ID_DIGEST_CHARACTERS);
}

async function listMessages(connection: Pop3Connection, withIds: boolean): Promise<Pop3Message[]> {
  const sizes = await listing(connection, "LIST");
  const ids = withIds ? await listing(connection, "UIDL") : undefined;
  return [...sizes].map(([number, size]) => {
    const id = ids?.get(number);
    return { number, bytes: Number(size), id: id && digestOf(id) };
  });
}

async function idOf(connection: Pop3Connection, { number, id }: Pop3Message): Promise<string | undefined> {
  if (id) return id;
  const { status, text } = await connection.send(`UIDL ${number}`);
  const word = status === "+OK" ? text.split(/ +/)[1] : undefined;
  return word && digestOf(word);
}

function idsAmong(listed: readonly Pop3Message[], ids: ReadonlySet<string | undefined>): string[] {
  return listed.flatMap(({ id }) => (id && ids.has(id) ? id : []));
}

/** The message, or undefined if the server has sent a notice in its place. */
async function unlessNotice(chunks: AsyncIterable<Buffer>): Promise<AsyncIterable<Buffer> | undefined> {
  const iterator = chunks[Symbol.asyncIterator]();
  const rest = { [Symbol.asyncIterator]: () => iterator };
  let start = Buffer.alloc(0);
  while (start.length < NOTICE_HEADER_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* whole(): AsyncGenerator<Buffer> {
    yield start;
    yield* rest;
  }
  if (!isNotice(new Header(start))) return whole();
  await buffer(rest);
  return undefined;
}

export async function fetchPop3(
  connectionOptions: ConnectionOptions,
  { truncate, onlyNew }: Pop3Options,
  inc: Incorporation,
  state: SourceState,
): Promise<void> {
  const savedIds = onlyNew ? state.fetched : undefined;
  const remembers = onlyNew && !truncate;
  const fetchedBefore = new Set<string | undefined>(savedIds);
  const refusedBefore = new Set<string | undefined>(state.toRetry);
  await withPop3(connectionOptions, async (connection) => {
    const listed = await listMessages(
      connection,
      remembers || savedIds !== undefined || refusedBefore.size > 0,
    );
    // What was refused goes last, since a server may hang up as it refuses.
    const wanted = listed
      .filter(({ id }) => !fetchedBefore.has(id))
      .sort((a, b) => Number(refusedBefore.has(a.id)) - Number(refusedBefore.has(b.id)));
    // Only ids that are still on the server are kept, so the list does not outgrow the mailbox.
    const fetched = idsAmong(listed, fetchedBefore);
    const refused = new Set(idsAmong(wanted, refusedBefore));
    const retrieved: number[] = [];
    const checkpoint = async (): Promise<void> => {
      await inc.checkpoint();
      state.record({ fetched: remembers ? [UIDL_PREFIX, ...fetched] : undefined, toRetry: [...refused] });
      if (remembers) inc.acknowledge();
    };

    const duplicateScope = remembers && !savedIds ? "this folder" : undefined;
    for (const [done, message] of wanted.entries()) {
      const { status, text } = await connection.send(`RETR ${message.number}`);
      const content = status === "+OK" ? await unlessNotice(connection.multiline()) : undefined;
      if (content) {
        const progress = {
          label: `Fetching from ${connectionOptions.server.host}`,
          done,
          total: wanted.length,
        };
        await inc.add({ content, progress, duplicateScope });
        retrieved.push(message.number);
        if (message.id) fetched.push(message.id);
        if (message.id) refused.delete(message.id);
      } else if (!refusedBefore.has(message.id)) {
        const cause = status === "+OK" ? NOTICE_SENT : text;
        connectionOptions.warn(fetchFailureText(connectionOptions.server, message.number, cause));
        const id = await idOf(connection, message);
        if (id) refused.add(id);
      }
      if (!content || inc.checkpointIsDue) await checkpoint();
    }
    await checkpoint();
    if (truncate) for (const number of retrieved) await connection.command(`DELE ${number}`);
  });
}

/** What `fetchPop3` would fetch, given the ids that it saved. */
export function checkPop3(
  connectionOptions: ConnectionOptions,
  savedIds: string[] | undefined,
): Promise<MailboxTotals> {
  return withPop3(connectionOptions, async (connection) => {
    const fetched = new Set<string | undefined>(savedIds);
    return totalsOf(
      (await listMessages(connection, savedIds !== undefined)).filter(({ id }) => !fetched.has(id)),
    );
  });
}

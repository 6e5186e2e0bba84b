import type { Delivery } from "./delivery.ts";
import type { Pop3Connection } from "./pop3-connection.ts";
import { withPop3 } from "./pop3-login.ts";
import type { Visit, Waiting } from "./server.ts";

/** Leads the note of what was fetched, which so is never empty. */
const NOTE_KIND = "uidl";
/** 60 bits: short for the context file, and too many for two messages ever to share. */
const ID_DIGEST_CHARACTERS = 10;

export interface Pop3Choices {
  truncate: boolean;
  /** Whether to remember what was fetched and left, and so fetch only the rest. nmh does not. */
  onlyNew: boolean;
}

interface Listed {
  number: number;
  bytes: number;
  /** A digest of its lasting id, if we asked for that. */
  id: string | undefined;
}

/** The answer to LIST or UIDL: a word for each message number. */
async function listing(connection: Pop3Connection, command: string): Promise<Map<number, string>> {
  await connection.command(command);
  let text = "";
  for await (const chunk of connection.multiline()) text += chunk.toString("latin1");
  return new Map(
    [...text.matchAll(/^(\d+) +(\S+)/gm)].map(([, number, word = ""]) => [Number(number), word]),
  );
}

async function listMessages(connection: Pop3Connection, withIds: boolean): Promise<Listed[]> {
  const { createHash } = process.getBuiltinModule("node:crypto");
  const sizes = await listing(connection, "LIST");
  const ids = withIds ? await listing(connection, "UIDL") : undefined;
  return [...sizes].map(([number, size]) => {
    const id = ids?.get(number);
    const digest = id && createHash("sha256").update(id).digest("base64url").slice(0, ID_DIGEST_CHARACTERS);
    return { number, bytes: Number(size), id: digest };
  });
}

async function retrieve(
  connection: Pop3Connection,
  { number }: Listed,
  done: number,
  total: number,
  delivery: Delivery,
): Promise<void> {
  await connection.command(`RETR ${number}`);
  const progress = { label: `Fetching from ${connection.visit.server.host}`, done, total };
  await delivery.add({ content: connection.multiline(), progress });
}

export async function fetchPop3(
  visit: Visit,
  { truncate, onlyNew }: Pop3Choices,
  delivery: Delivery,
): Promise<void> {
  const note = onlyNew ? delivery.notes.fetched : undefined;
  const remembers = onlyNew && !truncate;
  await withPop3(visit, async (connection) => {
    const listed = await listMessages(connection, remembers || note !== undefined);
    const fetchedBefore = new Set<string | undefined>(note);
    const wanted = listed.filter(({ id }) => !fetchedBefore.has(id));
    // Only ids that are still on the server are kept, so the note does not outgrow the mailbox.
    const fetched = listed.flatMap(({ id }) => (id && fetchedBefore.has(id) ? id : []));
    const checkpoint = async (): Promise<void> => {
      await delivery.checkpoint();
      if (!remembers) return;
      delivery.notes.fetched = [NOTE_KIND, ...fetched];
      delivery.settle();
    };

    if (remembers && !note && wanted.length > 0) await delivery.skipMailHeldIn("this folder");
    for (const [done, message] of wanted.entries()) {
      await retrieve(connection, message, done, wanted.length, delivery);
      if (message.id) fetched.push(message.id);
      if (delivery.checkpointIsDue) await checkpoint();
    }
    await checkpoint();
    if (truncate) for (const { number } of wanted) await connection.command(`DELE ${number}`);
  });
}

/** What `fetchPop3` would fetch, given its note. */
export function checkPop3(visit: Visit, note: string[] | undefined): Promise<Waiting> {
  return withPop3(visit, async (connection) => {
    const fetched = new Set<string | undefined>(note);
    const wanted = (await listMessages(connection, note !== undefined)).filter(({ id }) => !fetched.has(id));
    return { count: wanted.length, bytes: wanted.reduce((sum, { bytes }) => sum + bytes, 0) };
  });
}

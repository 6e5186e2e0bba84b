// Following messages while other programs pack, sort and refile around them.
import { errorCode, UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Folder } from "./folder.ts";

/** A message, and the number that it had when it was last seen. */
export interface Tracked {
  number: number;
  identity: string | undefined;
}

/** The identity of each message that undo brought back as a copy, by the place and identity of its original. */
const successors = new Map<string, string | undefined>();

function keyOf(folder: Folder, identity: string | undefined): string {
  return `${folder.path}/${identity}`;
}

/** Undefined for a number that names nothing, or a broken symbolic link. */
export function identityAt(folder: Folder, number: number): string | undefined {
  try {
    return folder.message(number).facts().identity;
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}

export async function track(folder: Folder, numbers: Iterable<number>, pacer: Pacer): Promise<Tracked[]> {
  const tracked: Tracked[] = [];
  for (const number of numbers) {
    tracked.push({ number, identity: identityAt(folder, number) });
    if (pacer.due) await pacer.pause({ label: "Checking", done: tracked.length });
  }
  return tracked;
}

export function isInPlace(folder: Folder, { number, identity }: Tracked): boolean {
  return identityAt(folder, number) === identity;
}

export function assertInPlace(folder: Folder, message: Tracked): void {
  if (isInPlace(folder, message)) return;
  throw new UserError(`another program has moved message ${message.number} of +${folder.name}`);
}

/** Makes `locate` take the message now at `number` for `original`, of which it is a copy. */
export function succeed(original: Tracked, folder: Folder, number: number): void {
  const identity = identityAt(folder, number);
  // The copy may have been given the inode of an earlier one.
  successors.delete(keyOf(folder, identity));
  if (identity !== original.identity) successors.set(keyOf(folder, original.identity), identity);
}

function latestIdentity(folder: Folder, identity: string | undefined): string | undefined {
  const successor = successors.get(keyOf(folder, identity));
  return successor === undefined ? identity : latestIdentity(folder, successor);
}

/** The messages that are still in the folder, as they are now, by the number that they had. */
export async function locate(
  folder: Folder,
  messages: readonly Tracked[],
  pacer: Pacer,
): Promise<Map<number, Tracked>> {
  const found = new Map<number, Tracked>();
  // Two links to one file share an identity.
  const lost = new Map<string | undefined, number[]>();
  for (const { number, identity: original } of messages) {
    const identity = latestIdentity(folder, original);
    if (identity === undefined) continue;
    if (identityAt(folder, number) === identity) found.set(number, { number, identity });
    else lost.set(identity, [...(lost.get(identity) ?? []), number]);
    if (pacer.due) await pacer.pause({ label: "Checking", done: found.size, total: messages.length });
  }
  if (lost.size === 0) return found;

  folder.refresh();
  const others = folder.numbers().toArray();
  const unclaimed = others.filter((number) => !found.has(number));
  for (const candidate of await track(folder, unclaimed, pacer)) {
    const formerNumber = lost.get(candidate.identity)?.shift();
    if (formerNumber !== undefined) found.set(formerNumber, candidate);
  }
  return found;
}

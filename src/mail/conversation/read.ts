// Reads the messages of a conversation, and puts them in order.
import { addToGroup } from "../../base/collections.ts";
import { explainUnlessCancelled } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { Header } from "../../header/fields.ts";
import type { Part } from "../../mime/part.ts";
import { mayHavePictures } from "../../mime/pictures.ts";
import { readStructure } from "../../mime/structure.ts";
import { BodyWriter } from "../../mime/text/body.ts";
import type { BodyLine } from "../../mime/text/lines.ts";
import { LinkList } from "../../mime/text/links.ts";
import { type SecurityStatus, shownHeader } from "../../mime/text/security.ts";
import type { GpgContext } from "../../pgp/gpg.ts";
import { authorOf, dateSecondsOf } from "../../search/index/searchable-message.ts";
import { threadFieldsOf } from "../../search/thread-links.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { MessageLocation, MessageRef } from "../../store/reference.ts";
import { safeLine } from "../../text/safe.ts";
import type { Foldable } from "./folding.ts";

/** One file of a conversation. */
export interface Copy extends Foldable {
  readonly reference: MessageRef;
  /** The author's name, or else the address. Safe to print, as `address` is. */
  readonly name: string;
  readonly seconds: number;
  readonly security: SecurityStatus;
  /** Its parts, which are kept only if it may have pictures. */
  readonly root?: Part;
}

/** A message, which may be in several folders. */
export interface ConversationMessage extends Copy {
  /** The first is the one that is shown. */
  readonly copies: readonly Copy[];
}

type ReadContext = GpgContext & { readonly pacer: Pacer };

/** The page holds every message in memory, so a longer one is cut. */
const MAX_MESSAGE_CHARACTERS = 1024 * 1024;
const MAX_MESSAGE_LINES = 20_000;
const UNSIGNED: SecurityStatus = { verdicts: [], isPartial: false, wasDecrypted: false };

function notice(sentence: string): BodyLine {
  return { text: `[${safeLine(sentence)}]`, role: "notice", depth: 0 };
}

function withinLimits(lines: BodyLine[]): BodyLine[] {
  let characters = 0;
  const cut = lines.findIndex(({ text }, index) => {
    characters += text.length;
    return characters > MAX_MESSAGE_CHARACTERS || index === MAX_MESSAGE_LINES;
  });
  if (cut < 0) return lines;
  return [...lines.slice(0, cut), notice(`${lines.length - cut} more lines show in the message alone.`)];
}

function describe(
  header: Header,
  modifiedMs: number,
): Omit<Copy, "reference" | "lines" | "links" | "security"> {
  const { name = "", address = "" } = authorOf(header) ?? {};
  const { id, ancestors } = threadFieldsOf(header);
  return {
    header,
    name: safeLine(name || address || header.get("from")?.trim() || "No sender"),
    address: safeLine(address.toLowerCase()),
    seconds: dateSecondsOf(header, modifiedMs),
    id,
    parentId: ancestors.at(-1),
  };
}

/** A message that cannot be read has a notice for its text. */
async function readCopy(context: ReadContext, reference: MessageRef): Promise<Copy> {
  const { pacer } = context;
  try {
    const message = reference.folder.message(reference.number);
    const root = await readStructure(message, pacer, { gpg: context });
    const links = new LinkList();
    const writer = new BodyWriter(root, { pacer, links });
    await writer.write(root);
    const body = { lines: withinLimits(writer.finish()), links: links.all, security: writer.security };
    const description = describe(shownHeader(root), message.stat().modifiedMs);
    return { reference, ...description, ...body, root: body.lines.some(mayHavePictures) ? root : undefined };
  } catch (error) {
    const lines = [notice(`This message cannot be read: ${explainUnlessCancelled(error)}`)];
    const description = describe(new Header(Buffer.alloc(0)), Date.now());
    return { reference, ...description, lines, links: [], security: UNSIGNED };
  }
}

/** Asks for a passphrase at most once. The agent's cache serves the other messages. */
export class CopyReader {
  mayAsk = true;

  constructor(private readonly context: ReadContext) {}

  async read(references: readonly MessageRef[], pacer = this.context.pacer): Promise<Copy[]> {
    const { store } = this.context;
    const lendOnce: GpgContext["lendTerminal"] = (work) => {
      this.mayAsk = false;
      return this.context.lendTerminal(work);
    };
    const copies: Copy[] = [];
    for (const reference of references) {
      if (pacer.due) await pacer.pause({ label: "Reading", done: copies.length, total: references.length });
      const context = { store, pacer, isPinentryOff: !this.mayAsk, lendTerminal: lendOnce };
      copies.push(await readCopy(context, reference));
    }
    return copies;
  }
}

function singleSpacedText({ lines }: Copy): string {
  return lines
    .map(({ text }) => text.trim())
    .join(" ")
    .replace(/\s+/g, " ");
}

/** Anyone can reuse a Message-ID, so a copy must also have the same text, or that text and a list's footer. */
function mergeCopies(copies: readonly Copy[]): ConversationMessage[] {
  const byId = new Map<string, Copy[]>();
  for (const [index, copy] of copies.entries())
    addToGroup(byId, copy.id === undefined ? `${index}` : `${copy.id} ${copy.address}`, copy);
  return [...byId.values()].flatMap((group) => {
    const texts = group.map((copy) => ({ copy, text: group.length > 1 ? singleSpacedText(copy) : "" }));
    const [longest, ...others] = texts.sort((a, b) => b.text.length - a.text.length);
    if (!longest) return [];
    const same = others.filter(({ text }) => longest.text.startsWith(text));
    const different = others.filter(({ text }) => !longest.text.startsWith(text));
    return [
      { ...longest.copy, copies: [longest, ...same].map(({ copy }) => copy) },
      ...different.map(({ copy }) => ({ ...copy, copies: [copy] })),
    ];
  });
}

/**
 * By date, but a reply never comes before its parent, whatever the clocks said. Of equal copies, the first is
 * the one that is shown.
 */
export function inReadingOrder(copies: readonly Copy[]): ConversationMessage[] {
  const byDate = mergeCopies(copies).sort(
    (a, b) => a.seconds - b.seconds || a.reference.number - b.reference.number,
  );
  const byId = new Map(byDate.toReversed().map((message) => [message.id, message]));
  byId.delete(undefined);
  const ordered = new Set<ConversationMessage>();
  for (const message of byDate) {
    const unplaced = new Set<ConversationMessage>();
    let next: ConversationMessage | undefined = message;
    for (; next && !ordered.has(next) && !unplaced.has(next); next = byId.get(next.parentId))
      unplaced.add(next);
    for (const ancestor of [...unplaced].reverse()) ordered.add(ancestor);
  }
  return [...ordered];
}

/** Takes messages of any folders out of the unseen sequences. */
export function markSeen({ unseenSequences }: MailStore, messages: readonly MessageLocation[]): void {
  const byFolder = new Map<Folder, number[]>();
  for (const { folder, number } of messages) addToGroup(byFolder, folder, number);
  for (const [folder, numbers] of byFolder) {
    const unseen = folder.sequences().unionOf(unseenSequences).intersect(NumberSet.of(numbers));
    if (unseen.size === 0) continue;
    folder.updateSequences((sequences) => {
      for (const name of unseenSequences) sequences.remove(name, unseen);
    });
  }
}

import type { Header } from "../header/fields.ts";
import { hasOnlyBracketedIds, messageIdsIn } from "../header/message-ids.ts";
import { topicOf } from "../header/subject.ts";

export const NO_PARENT = -1;

/**
 * Ids and subjects are kept as 52-bit hashes. A piece of a header, kept as a string, would hold on to the
 * whole header; and the odds of one collision among 300,000 ids are one in 100,000.
 */
function hash(text: string, start: number, end: number): number {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (let index = start; index < end; index++) {
    const code = text.charCodeAt(index);
    // Some mailers fold a line in the middle of an id.
    if (code <= 0x20) continue;
    low = Math.imul(low ^ code, 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ code, 0x85ebca6b);
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}

function idsIn(field: string = ""): number[] {
  // The usual field is hashed in place, which makes no strings.
  const value = hasOnlyBracketedIds(field) ? field : messageIdsIn(field).join("");
  const ids: number[] = [];
  for (let open = value.indexOf("<"); open >= 0; ) {
    const close = value.indexOf(">", open);
    if (close < 0) break;
    const start = value.lastIndexOf("<", close) + 1;
    if (close > start) ids.push(hash(value, start, close));
    open = value.indexOf("<", close);
  }
  return ids;
}

/** From the oldest ancestor down to the parent. */
function ancestorIds(header: Header): number[] {
  const references = idsIn(header.get("references"));
  // Old mailers name the author's address in In-Reply-To before the id: "Message from <a@b> of ... <id>".
  return references.length > 0 ? references : idsIn(header.get("in-reply-to")).slice(-1);
}

/** What a header says of its message's place in a thread, as hashes. */
export interface ThreadFields {
  id: number | undefined;
  ancestors: number[];
  /** 0 for a message with no subject. */
  topic: number;
  isFollowUp: boolean;
}

export function threadFieldsOf(header: Header): ThreadFields {
  const [id] = idsIn(header.get("message-id"));
  const { text, isFollowUp } = topicOf(header.get("subject") ?? "");
  return { id, ancestors: ancestorIds(header), topic: text ? hash(text, 0, text.length) : 0, isFollowUp };
}

/**
 * Works out which message answers which. A node stands for a message id, which may be that of a message
 * that is not in the folder. Messages are known by their index, in the order in which they were added.
 */
export class ThreadLinks {
  private readonly nodeOfId = new Map<number, number>();
  private readonly parentOfNode: number[] = [];
  private readonly messageOfNode: number[] = [];
  private readonly nodeOfMessage: number[] = [];
  private readonly topics: number[] = [];
  private readonly followsUp: boolean[] = [];

  add({ id, ancestors, topic, isFollowUp }: ThreadFields): void {
    const named = id === undefined ? this.newNode() : this.nodeFor(id);
    const isDuplicate = this.messageOfNode[named] !== NO_PARENT;
    const node = isDuplicate ? this.newNode() : named;
    this.messageOfNode[node] = this.nodeOfMessage.push(node) - 1;

    const parent = isDuplicate ? named : this.linkAncestors(ancestors, node);
    // A message's own References override the parent that other messages' References imply.
    if (parent !== NO_PARENT) this.parentOfNode[node] = parent;

    this.topics.push(topic);
    this.followsUp.push(isFollowUp);
  }

  /** For each message, the index of its parent or NO_PARENT. There are no loops. */
  parents(): Int32Array {
    this.breakLoops();
    const parents = Int32Array.from(this.nodeOfMessage, (node, message) => this.parentMessage(node, message));
    this.joinByTopic(parents);
    return parents;
  }

  private newNode(): number {
    this.messageOfNode.push(NO_PARENT);
    return this.parentOfNode.push(NO_PARENT) - 1;
  }

  private nodeFor(id: number): number {
    let node = this.nodeOfId.get(id);
    if (node === undefined) {
      node = this.newNode();
      this.nodeOfId.set(id, node);
    }
    return node;
  }

  private parentOf(node: number): number {
    return this.parentOfNode[node] ?? NO_PARENT;
  }

  /** Chains the ancestors that have no parent yet, and returns the last. */
  private linkAncestors(ids: readonly number[], descendant: number): number {
    let previous = NO_PARENT;
    for (const id of ids) {
      const node = this.nodeFor(id);
      if (node === descendant || node === previous) continue;
      const isMissing = this.messageOfNode[node] === NO_PARENT;
      if (isMissing && this.parentOf(node) === NO_PARENT) this.parentOfNode[node] = previous;
      previous = node;
    }
    return previous;
  }

  /** Walks up from each node in turn; a walk that meets its own trail has found a loop. */
  private breakLoops(): void {
    const walkOfNode = new Int32Array(this.parentOfNode.length).fill(-1);
    for (let walk = 0; walk < walkOfNode.length; walk++) {
      let node = walk;
      for (; node !== NO_PARENT && walkOfNode[node] === -1; node = this.parentOf(node))
        walkOfNode[node] = walk;
      if (node !== NO_PARENT && walkOfNode[node] === walk) this.parentOfNode[node] = NO_PARENT;
    }
  }

  /** The nearest ancestor in the list. If there is none, this message becomes the parent of its later siblings. */
  private parentMessage(node: number, message: number): number {
    const missing: number[] = [];
    let ancestor = this.parentOf(node);
    for (
      ;
      ancestor !== NO_PARENT && this.messageOfNode[ancestor] === NO_PARENT;
      ancestor = this.parentOf(ancestor)
    ) {
      missing.push(ancestor);
    }
    const parent = this.messageOfNode[ancestor] ?? NO_PARENT;
    for (const absent of missing) this.messageOfNode[absent] = parent === NO_PARENT ? message : parent;
    return parent;
  }

  /** A follow-up with no parent joins the thread that last opened its topic, or else the first that will. */
  private joinByTopic(parents: Int32Array): void {
    const openers = new Map<number, number>();
    const isRoot = (message: number): boolean => parents[message] === NO_PARENT && this.topics[message] !== 0;
    for (let message = parents.length - 1; message >= 0; message--) {
      if (isRoot(message) && !this.followsUp[message]) openers.set(this.topics[message] ?? 0, message);
    }
    for (const [message, topic] of this.topics.entries()) {
      if (!isRoot(message)) continue;
      const opener = this.followsUp[message] ? openers.get(topic) : undefined;
      if (opener === undefined) openers.set(topic, message);
      else parents[message] = opener;
    }
  }
}

import { type FolderPass, type PassRequest, runPass } from "../store/folder-pass.ts";
import { headerOrEmpty } from "./headers.ts";
import { NO_PARENT, type ThreadFields, ThreadLinks, threadFieldsOf } from "./thread-links.ts";

const BRANCHES = { last: "└ ", middle: "├ ", passing: "│ ", blank: "  ", deeper: "… " };

/** Where whole threads go. Within one, an answer always comes after what it answers. */
export interface ThreadOrder {
  /** A thread takes the place of its last message, not of its root. */
  byLast?: boolean;
  reversed?: boolean;
}

/** Messages in the order of their threads. A row is a place in that order, from 0. */
export class Threads {
  /** The message number in each row. */
  readonly numbers: number[] = [];
  private readonly parentRows: Int32Array;
  private readonly rootRows: Int32Array;
  private readonly depths: Int32Array;
  private readonly hasNextSibling: Uint8Array;

  /** `parents` holds, for each of `numbers`, the index of its parent. */
  constructor(numbers: readonly number[], parents: Int32Array, order: ThreadOrder = {}) {
    this.parentRows = new Int32Array(numbers.length);
    this.rootRows = new Int32Array(numbers.length);
    this.depths = new Int32Array(numbers.length);
    this.hasNextSibling = new Uint8Array(numbers.length);

    const { roots, firstChild, nextSibling } = branchesOf(parents);
    const rowOfMessage = new Int32Array(numbers.length);
    const ordered = order.byLast ? rootsByLastMessage(parents) : roots;
    const pending = order.reversed ? ordered : ordered.reverse();
    for (let message = pending.pop(); message !== undefined; message = pending.pop()) {
      const row = this.numbers.push(numbers[message] ?? 0) - 1;
      const parentRow = rowOfMessage[parents[message] ?? NO_PARENT];
      const sibling = nextSibling[message] ?? NO_PARENT;
      const child = firstChild[message] ?? NO_PARENT;
      rowOfMessage[message] = row;
      this.parentRows[row] = parentRow ?? NO_PARENT;
      this.rootRows[row] = parentRow === undefined ? row : this.rootRow(parentRow);
      this.depths[row] = parentRow === undefined ? 0 : this.depth(parentRow) + 1;
      this.hasNextSibling[row] = Number(sibling !== NO_PARENT);
      if (sibling !== NO_PARENT) pending.push(sibling);
      if (child !== NO_PARENT) pending.push(child);
    }
  }

  /** 0 for the first message of a thread. */
  depth(row: number): number {
    return this.depths[row] ?? 0;
  }

  /** The first row of this row's thread. */
  rootRow(row: number): number {
    return this.rootRows[row] ?? row;
  }

  /** The numbers of the whole thread that a row is in, root first. */
  threadAt(row: number): number[] {
    const root = this.rootRow(row);
    let end = row + 1;
    while (this.rootRows[end] === root) end++;
    return this.numbers.slice(root, end);
  }

  /** The number of the message that a row's answers. */
  parentAt(row: number): number | undefined {
    return this.depth(row) > 0 ? this.numbers[this.parentRows[row] ?? 0] : undefined;
  }

  /** The branches to draw before a row's subject, such as "│ └ ", two columns to a level. Empty for a root. */
  prefix(row: number, maxLevels: number): string {
    const depth = this.depth(row);
    if (depth === 0) return "";
    const levels = [this.hasNextSibling[row] ? BRANCHES.middle : BRANCHES.last];
    for (let above = row; levels.length < Math.min(depth, maxLevels); ) {
      above = this.parentRows[above] ?? 0;
      levels.unshift(this.hasNextSibling[above] ? BRANCHES.passing : BRANCHES.blank);
    }
    if (depth > maxLevels) levels[0] = BRANCHES.deeper;
    return levels.join("");
  }
}

function branchesOf(parents: Int32Array): {
  roots: number[];
  firstChild: Int32Array;
  nextSibling: Int32Array;
} {
  const roots: number[] = [];
  const firstChild = new Int32Array(parents.length).fill(NO_PARENT);
  const nextSibling = new Int32Array(parents.length).fill(NO_PARENT);
  for (let message = parents.length - 1; message >= 0; message--) {
    const parent = parents[message] ?? NO_PARENT;
    if (parent === NO_PARENT) {
      roots.push(message);
    } else {
      nextSibling[message] = firstChild[parent] ?? NO_PARENT;
      firstChild[parent] = message;
    }
  }
  return { roots: roots.reverse(), firstChild, nextSibling };
}

/** Going from the end, the first walk upwards to reach a root started at the last message of its thread. */
function rootsByLastMessage(parents: Int32Array): number[] {
  const roots: number[] = [];
  const isVisited = new Uint8Array(parents.length);
  for (let last = parents.length - 1; last >= 0; last--) {
    for (let message = last; message !== NO_PARENT && !isVisited[message]; ) {
      const parent = parents[message] ?? NO_PARENT;
      isVisited[message] = 1;
      if (parent === NO_PARENT) roots.push(message);
      message = parent;
    }
  }
  return roots.reverse();
}

export const threadingPass: FolderPass<undefined, ThreadFields[]> = {
  label: "Threading",
  prepare: (_store, folder) => (numbers) =>
    numbers.map((number) => threadFieldsOf(headerOrEmpty(folder.message(number)))),
};

/** Threads by References and In-Reply-To, then by subject. Siblings keep the order of `numbers`. */
export async function threadMessages(
  request: Omit<PassRequest<undefined>, "settings">,
  order?: ThreadOrder,
): Promise<Threads> {
  const { pacer, numbers } = request;
  const links = new ThreadLinks();
  for await (const batch of runPass(threadingPass, { ...request, settings: undefined })) {
    for (const fields of batch) links.add(fields);
  }
  const parents = links.parents();
  if (pacer.due)
    await pacer.pause({ label: threadingPass.label, done: numbers.length, total: numbers.length });
  return new Threads(numbers, parents, order);
}

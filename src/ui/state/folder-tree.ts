// The folders as a tree: a group for each account, then the local folders, then the saved searches.

import { addToGroup } from "../../base/collections.ts";
import { quoteWord } from "../../commands/prompt/syntax.ts";

/** A folder that is listed before the others of its group, under a name of its own. */
export interface SpecialFolder {
  name: string;
  label: string;
}

export interface FolderGroup {
  /** Empty for the only group of a user who has no accounts. */
  title: string;
  /** What the names of its folders start with, such as `work/`. */
  prefix: string;
  special: readonly SpecialFolder[];
  /** Undefined for the group that takes every folder that no other has. */
  holds?: (folder: string) => boolean;
}

/** What is in the tree. The maps give the number of unseen messages. */
export interface TreeContents {
  folders: ReadonlyMap<string, number>;
  searches: ReadonlyMap<string, number>;
  open: { folder?: string; savedSearch?: string };
}

interface TreeNode {
  id: string;
  label: string;
  /** The command line that opens it. A heading has none. */
  line?: string;
  unseen: number;
  isOpen: boolean;
  isHeading?: boolean;
  children: TreeNode[];
}

export interface TreeRow extends Omit<TreeNode, "children"> {
  depth: number;
  parentId: string | undefined;
  /** Undefined for a row with nothing under it. */
  isFolded: boolean | undefined;
}

function withDescendants(node: TreeNode): TreeNode[] {
  return [node, ...node.children.flatMap(withDescendants)];
}

function heading(id: string, label: string, children: TreeNode[]): TreeNode[] {
  if (label === "") return children;
  return children.length > 0 ? [{ id, label, unseen: 0, isOpen: false, isHeading: true, children }] : [];
}

/** `members` are the group's folders. A parent that is not among them is only a branch. */
function nodesOf(
  group: FolderGroup,
  members: readonly string[],
  { folders, open }: TreeContents,
): TreeNode[] {
  const roots: TreeNode[] = [];
  const nodes = new Map<string, TreeNode>();
  const create = (name: string, label: string, siblings: TreeNode[]): TreeNode => {
    const line = folders.has(name) ? `change-folder ${quoteWord(`+${name}`)}` : undefined;
    const node = { id: `${group.title}+${name}`, label, line, unseen: 0, isOpen: false, children: [] };
    siblings.push(node);
    nodes.set(name, node);
    return node;
  };
  const nodeFor = (name: string): TreeNode => {
    const known = nodes.get(name);
    if (known) return known;
    const start = name.lastIndexOf("/") + 1;
    const isRoot =
      start <= 1 || name.slice(0, start) === group.prefix || !folders.has(name.slice(0, start - 1));
    if (isRoot)
      return create(name, name.startsWith(group.prefix) ? name.slice(group.prefix.length) : name, roots);
    return create(name, name.slice(start), nodeFor(name.slice(0, start - 1)).children);
  };
  for (const { name, label } of group.special)
    if (members.includes(name) && !nodes.has(name)) create(name, label, roots);
  for (const name of members)
    Object.assign(nodeFor(name), { unseen: folders.get(name), isOpen: name === open.folder });
  return roots;
}

export class FolderTree {
  /** The accounts' groups are added after the first screen is drawn. */
  groups: readonly FolderGroup[] = [{ title: "", prefix: "", special: [] }];
  private readonly folded = new Set<string>();

  rows(contents: TreeContents): TreeRow[] {
    const groups = [...this.groupNodes(contents), ...this.searchNodes(contents)];
    return groups.flatMap((node) => this.rowsOf(node, 0, undefined));
  }

  setFolded(id: string, isFolded: boolean): void {
    if (isFolded) this.folded.add(id);
    else this.folded.delete(id);
  }

  private groupNodes(contents: TreeContents): TreeNode[] {
    const members = new Map<FolderGroup, string[]>();
    const accountGroups = this.groups.filter(({ holds }) => holds);
    const local = this.groups.find(({ holds }) => !holds);
    const isLocal = (name: string): boolean => !accountGroups.some(({ holds }) => holds?.(name));
    const names = [...contents.folders.keys()];
    // The parent of an account's folder shows as a branch there, even if it is no mailbox itself.
    const branches = new Set(names.filter((name) => !isLocal(name)).flatMap(ancestorsOf));
    for (const name of names) {
      for (const group of accountGroups) if (group.holds?.(name)) addToGroup(members, group, name);
      const isInUse = contents.folders.get(name) || name === contents.open.folder;
      if (local && isLocal(name) && (isInUse || !branches.has(name))) addToGroup(members, local, name);
    }
    return this.groups.flatMap((group) =>
      heading(group.title, group.title, nodesOf(group, members.get(group) ?? [], contents)),
    );
  }

  private searchNodes({ searches, open }: TreeContents): TreeNode[] {
    const nodes = [...searches].map(([name, unseen]) => ({
      id: `?${name}`,
      label: name,
      line: `search-all -saved ${quoteWord(name)}`,
      unseen,
      isOpen: name === open.savedSearch,
      children: [],
    }));
    return heading("?", "searches", nodes);
  }

  /** A folded row stands for all that is under it. */
  private rowsOf(node: TreeNode, depth: number, parentId: string | undefined): TreeRow[] {
    const { children, ...own } = node;
    const isFolded = children.length > 0 ? this.folded.has(node.id) : undefined;

    const row = { ...own, depth, parentId, isFolded };
    if (!isFolded) return [row, ...children.flatMap((child) => this.rowsOf(child, depth + 1, node.id))];
    const all = withDescendants(node);
    const unseen = all.reduce((sum, each) => sum + each.unseen, 0);
    return [{ ...row, unseen, isOpen: all.some(({ isOpen }) => isOpen) }];
  }
}

function ancestorsOf(name: string): string[] {
  return [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index));
}

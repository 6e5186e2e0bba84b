// Asking for a folder, with the current account's folders first.

import { groupBy } from "../../base/collections.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import type { ReaderContext } from "../context.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { ChoicePrompt } from "../state/prompts.ts";

/** An answer to a folder prompt. */
export interface Choice {
  label: string;
  kind: "folder" | "saved search";
  /** A folder's name has its `+` or `@`. */
  name: string;
}

interface PromptOptions {
  searches?: string[];
  /** The folder that Enter alone chooses. */
  preferred?: string;
}

export function withFolderPrefix(typed: string): string {
  return /^[+@]/.test(typed) ? typed : `+${typed}`;
}

/** Ranks folder names as seen from one folder, whose account's folders come first. */
class FolderRanking {
  private readonly accountFolders: AccountFolders;
  private readonly own: string[];
  private readonly others: string[];

  constructor(
    private readonly store: MailStore,
    private readonly current: string,
    names: readonly string[],
  ) {
    this.accountFolders = AccountFolders.ignoringErrors(store);
    const account = this.accountFolders.ownerOf(current);
    const ownedBy = groupBy(names, (name) => this.accountFolders.ownerOf(name));
    // Local folders rank with those of the account, and come after them only in a tie.
    this.own = account ? [...(ownedBy.get(account) ?? []), ...(ownedBy.get(undefined) ?? [])] : [...names];
    this.others = [...ownedBy].flatMap(([owner, owned]) =>
      account && owner && owner !== account ? owned : [],
    );
  }

  /** The folders that `typed` names exactly: that of the current account, and then that of the whole name. */
  exact(typed: string): string[] {
    const { store, accountFolders, current } = this;
    const account = accountFolders.ownerOf(current);
    const top = account && accountFolders.topFolderOf(account);
    const whole = typed.replace(/^\+/, "");
    const exact = whole !== "" && store.hasFolder(`+${whole}`) ? [whole] : [];
    if (!account || top === undefined || whole === "" || whole !== typed) return exact;
    const relative = typed === "inbox" ? top : `${top}/${typed}`;
    // The account's junk folder is meant even if no junk has come yet.
    const isKnown =
      store.hasFolder(`+${relative}`) || accountFolders.of(account).some(({ name }) => name === relative);
    return isKnown ? [relative, ...exact] : exact;
  }

  matching(typed: string): string[] {
    const wanted = typed.replace(/^\+/, "");
    return [...fuzzyMatches(this.own, wanted), ...fuzzyMatches(this.others, wanted)];
  }
}

/** The matching folders, then the matching saved searches, then the typed name if no folder has it. */
function choicesFor(
  store: MailStore,
  ranking: FolderRanking,
  options: PromptOptions,
  typed: string,
): Choice[] {
  const folderChoice = (name: string): Choice => ({ label: name, kind: "folder", name });
  const first = typed === "" && options.preferred !== undefined ? [options.preferred] : ranking.exact(typed);
  const names = [...new Set([...first, ...ranking.matching(typed)])].map((name) => `+${name}`);
  const choices = names.map(folderChoice);
  for (const name of fuzzyMatches(options.searches ?? [], typed)) {
    const choice: Choice = { label: `search ${name}`, kind: "saved search", name };
    choices.splice(name === typed ? first.length : choices.length, 0, choice);
  }
  const name = withFolderPrefix(typed);
  if (name !== "+" && !names.includes(name))
    choices.push({ ...folderChoice(name), label: store.hasFolder(name) ? name : `new ${name}` });
  return choices;
}

/** Every folder but the open one, which is offered only by its exact name. */
async function otherFolders({ reader, store, pacer }: ReaderContext): Promise<string[]> {
  const { listFolders } = await import("../../store/folder-tree.ts");
  const known = [...reader.unseenByFolder.keys()];
  const names = known.length > 0 ? known : await listFolders(store.root, pacer);
  const { asFolder, spansFolders } = reader.open.source;
  return names.filter((name) => spansFolders || name !== asFolder.name);
}

export async function askFolder(
  context: ReaderContext,
  label: string,
  given: PromptOptions,
): Promise<Choice | undefined> {
  const { store, reader } = context;
  const names = await otherFolders(context);
  const options = { ...given, preferred: names.find((name) => name === given.preferred) };
  const ranking = new FolderRanking(store, reader.folder.name, names);
  let choices: Choice[] = [];
  const labelsFor = (typed: string): string[] => {
    choices = choicesFor(store, ranking, options, typed);
    return choices.map((choice) => choice.label);
  };
  const prompt = new ChoicePrompt(label, labelsFor, options.preferred !== undefined);
  return (await context.prompt(prompt)) === undefined ? undefined : choices[prompt.chosen];
}

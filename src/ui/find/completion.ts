import { completeAddress } from "../../compose/addresses/completion.ts";
import type { Completions } from "../../store/context.ts";
import type { ReaderContext } from "../context.ts";

const LABELS = ["from:", "to:", "subject:", "list:", "in:", "is:", "has:attachment", "before:", "after:"];

async function valuesFor(context: ReaderContext, label: string, start: string): Promise<string[]> {
  const { reader } = context;
  const starting = (values: Iterable<string>): string[] =>
    [...values].filter((value) => value.startsWith(start));
  if (label === "in:") return starting(reader.unseenByFolder.keys());
  if (label === "is:")
    return starting(new Set(["unseen", "flagged", ...reader.folder.sequences().byName.keys()]));
  if (label === "has:") return starting(["attachment"]);
  if (label !== "from:" && label !== "to:") return [];
  const { candidates } = await completeAddress(context, start);
  return candidates
    .filter((mailbox) => mailbox.includes("@"))
    .map((mailbox) => /<([^<>]*)>$/.exec(mailbox)?.[1] ?? mailbox);
}

/** What Tab offers in a search: a label, and after it a folder, a sequence or an address. */
export async function completeSearch(context: ReaderContext, textBeforeCursor: string): Promise<Completions> {
  const [word = "", label = "", value = ""] = /(?<!\S)([a-z]+:)?(\S*)$/.exec(textBeforeCursor) ?? [];
  const start = textBeforeCursor.length - word.length;
  if (!label) return { start, candidates: LABELS.filter((other) => other.startsWith(value)) };
  const values = await valuesFor(context, label, value.replace(/^[+"]/, ""));
  return { start, candidates: values.map((one) => label + (/\s/.test(one) ? `"${one}"` : one)) };
}

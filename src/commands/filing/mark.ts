import { UserError } from "../../base/errors.ts";
import { changeSequences } from "../../mail/filing/sequence-changes.ts";
import { type ChangeSummary, describeMessages } from "../../mail/filing/undo.ts";
import { assertSequenceName } from "../../store/message-spec.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { Sequences } from "../../store/sequences.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import { chooseFolder, makeCurrent, type Selection, selectMessages } from "../core/selection.ts";

function listing({ numbers, sequences }: Selection, args: Arguments): string {
  const others = [...sequences.byName.keys()].filter((name) => name !== "cur");
  const all = sequences.current === undefined ? others : ["cur", ...others];
  const named = args.texts("sequence");
  const lines = (named.length > 0 ? named : all).map((name) => {
    const members = name === "cur" ? sequences.get(name) : sequences.get(name).intersect(numbers);
    if (members.size === 0 && args.flag("empty") === false) return "";
    const privacy = sequences.byName.get(name)?.isPrivate ? " (private)" : "";
    const list = args.flag("range") === false ? members.toArray().join(" ") : members;
    return `${safeLine(name)}${privacy}: ${list}\n`;
  });
  return lines.join("");
}

/** Applies -add, -delete or -toggle, and says what it did. */
function change(
  sequences: Sequences,
  { folder, numbers }: Selection,
  action: string,
  args: Arguments,
): ChangeSummary {
  const names = args.texts("sequence");
  const zero = action !== "toggle" && args.flag("zero");
  // Keys toggle, and a profile's -nopublic must not make one hide the unseen sequence from nmh.
  const staysPut = action === "toggle" && !args.wasTyped("public");
  const isPublic = staysPut ? undefined : args.flag("public");
  const adds = action === "toggle" ? numbers.minus(sequences.unionOf(names)).size > 0 : action === "add";
  const membersOf = (name: string): NumberSet => {
    if (adds) return zero || name === "cur" ? numbers : sequences.get(name).union(numbers);
    if (action === "delete" && !zero && !sequences.byName.has(name)) {
      throw new UserError(`no such sequence as ${name}`);
    }
    return (zero ? folder.numbers() : sequences.get(name)).minus(numbers);
  };
  for (const name of names)
    sequences.set(name, membersOf(name), isPublic === undefined ? undefined : !isPublic);
  if (names.includes("cur")) sequences.current = sequences.get("cur").last;
  const [verb, preposition] = adds ? ["Added", "to"] : ["Removed", "from"];
  return { verb, messages: describeMessages(numbers), detail: `${preposition} ${names.join(", ")}` };
}

export const mark = defineCommand({
  summary: "Add messages to sequences, take them out, or list the sequences.",
  usage: "[+folder] [msgs]",
  switches: {
    add: { help: "add the messages; the default with -sequence" },
    delete: { help: "take the messages out" },
    toggle: { help: "take the messages out if all of them are in, else add them" },
    list: { help: "list the sequences; the default without -sequence" },
    sequence: { argument: "name", completes: "sequence", help: "a sequence to act on; may be repeated" },
    public: { negatable: true, help: "keep the sequences in the folder, not in your context" },
    zero: { negatable: true, help: "start from no messages for -add, and from all for -delete" },
    empty: { negatable: true, help: "list empty sequences too (the default)" },
    range: { negatable: true, help: "list runs of numbers as ranges (the default)" },
  },
  acrossFolders: {
    // A toggle must go the same way in every folder: it adds if any message is outside the sequences.
    filter(selections, args) {
      if (!args.flag("toggle")) return selections;
      const adding = selections.filter(
        ({ numbers, sequences }) => numbers.minus(sequences.unionOf(args.texts("sequence"))).size > 0,
      );
      return adding.length > 0 ? adding : selections;
    },
  },
  async run(context, args) {
    const names = args.texts("sequence");
    const action = args.last("add", "delete", "toggle", "list")?.name ?? (names.length > 0 ? "add" : "list");
    const folder = chooseFolder(context, args.folder);
    const selection = selectMessages(context, folder, args.words, action === "list" ? "all" : "cur");
    if (action === "list") {
      context.out.write(listing(selection, args));
    } else {
      if (names.length === 0) throw new UserError(`-${action} requires at least one -sequence argument`);
      for (const name of names) assertSequenceName(name);
      if (args.flag("public") && folder.readOnly) {
        throw new UserError(`folder ${folder.name} is read-only, so -public not allowed`);
      }
      const done = await changeSequences(context, folder, (sequences) =>
        change(sequences, selection, action, args),
      );
      context.view?.announce(`${done}.`);
    }
    makeCurrent(context, folder);
  },
});

import { spawnSync } from "node:child_process";
import { Cancelled, UserError } from "../../base/errors.ts";
import { readDraftBytes, splitDraft } from "../../compose/draft/draft-text.ts";
import { splitFields } from "../../header/field-list.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { decodeUserFile } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";

const RULE = "--------";
const EMPTY_FIELD = /^([^\s:]+)[ \t]*:\s*$/;

/** The field as the user completes it; empty if they leave it out. */
async function askField(context: CommandContext, name: string): Promise<string> {
  const lines: string[] = [];
  let line = await context.ask(`${name}: `, { plain: true });
  while (line?.endsWith("\\")) {
    lines.push(line.slice(0, -1));
    line = await context.ask("", { plain: true });
  }
  if (line) lines.push(line);
  // A line of blanks would end the header.
  const indented = lines.filter((text) => text.trim()).map((text) => text.replace(/^(?![ \t])/, " "));
  return indented.length > 0 ? `${name}:${indented.join("\n")}\n` : "";
}

async function askHeader(context: CommandContext, header: string): Promise<string> {
  let completed = "";
  for (const field of splitFields(header)) {
    const [, emptyName] = EMPTY_FIELD.exec(field) ?? [];
    if (!emptyName) context.out.write(safeText(field));
    completed += emptyName ? await askField(context, emptyName) : field;
  }
  return completed;
}

/** Ctrl-C ends the text as Ctrl-D does, so that what was typed is kept. */
async function askText(context: CommandContext, endsAtDot: boolean): Promise<string> {
  let text = "";
  try {
    for (;;) {
      const line = await context.ask("", { plain: true });
      if (line === undefined || (endsAtDot && line === ".")) return text;
      text += `${line}\n`;
    }
  } catch (error) {
    if (error instanceof Cancelled) return text;
    throw error;
  }
}

async function askBody(context: CommandContext, args: Arguments, body: string): Promise<string> {
  const { out } = context;
  const shown = args.flag("rapid") ? "" : safeText(body);
  const prepends = args.flag("prepend") ?? true;
  if (body === "") out.write(`${RULE}\n`);
  else if (prepends) out.write(`\n${RULE}Enter initial text\n\n${shown}`);
  else out.write(`${RULE}\n${shown}\n${RULE}Enter additional text\n\n`);
  const typed = await askText(context, args.flag("doteof") ?? false);
  out.write(`${RULE}\n`);
  return prepends ? typed + body : body.replace(/(?<=[^\n])$/, "\n") + typed;
}

interface EditingKeys {
  erase: string | undefined;
  kill: string | undefined;
}

function characterOf(name: string, given: string): string {
  const [, octal] = /^\\([0-7]{1,3})$/.exec(given) ?? [];
  const character = octal ? String.fromCharCode(Number.parseInt(octal, 8)) : given;
  if (/^[\x01-\x7f]$/.test(character)) return character;
  throw new UserError(`bad argument -${name} ${given}: expected one ASCII character, or \\nnn in octal`);
}

/** Node cannot set the terminal's erase and kill characters itself. */
function stty({ store }: CommandContext, words: string[]): string {
  const { status, stdout } = spawnSync("stty", words, {
    env: store.env,
    stdio: ["inherit", "pipe", "ignore"],
  });
  if (status !== 0) throw new UserError("unable to set the terminal's erase and kill keys with stty");
  return stdout.toString().trim();
}

async function withEditingKeys(
  context: CommandContext,
  keys: EditingKeys,
  work: () => Promise<void>,
): Promise<void> {
  const words = Object.entries(keys).flatMap(([name, given]) =>
    given ? [name, characterOf(name, given)] : [],
  );
  if (words.length === 0 || !context.interactive || context.view) return work();
  const before = stty(context, ["-g"]);
  stty(context, words);
  try {
    await work();
  } finally {
    stty(context, [before]);
  }
}

export const prompter = defineCommand({
  summary: "Fill in a draft by answering prompts, in place of an editor.",
  usage: "file",
  completes: "file",
  switches: {
    erase: { argument: "chr", help: "the key that erases a character, itself or as \\nnn in octal" },
    kill: { argument: "chr", help: "the key that erases the line" },
    prepend: { negatable: true, help: "put what you type before the body, not after it (the default)" },
    rapid: { negatable: true, help: "do not print the body that is there" },
    body: { negatable: true, help: "ask for the body as well as the fields (the default)" },
    doteof: { negatable: true, help: "end the body at a line that holds only a dot" },
  },
  async run(context, args) {
    const [path] = args.words;
    if (path === undefined) throw new UserError("usage: prompter [switches] file");
    const draft = splitDraft(decodeUserFile(readDraftBytes(path)));
    await withEditingKeys(context, { erase: args.text("erase"), kill: args.text("kill") }, async () => {
      const header = await askHeader(context, draft.header);
      const body = args.flag("body") === false ? draft.body : await askBody(context, args, draft.body);
      replaceFile(path, Buffer.from(`${header}${RULE}\n${body}`));
    });
  },
});

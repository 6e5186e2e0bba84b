import { UserError } from "../../base/errors.ts";
import { Draft } from "../../compose/draft/draft.ts";
import { isUsersDraft, withoutInstructions, withoutMessageId } from "../../compose/template/from-message.ts";
import { applyMailto, isMailto } from "../../compose/template/mailto.ts";
import { DEFAULT_WIDTH, fillTemplate, readTemplate, withBody } from "../../compose/template/template.ts";
import { Header } from "../../header/fields.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, selectOneMessage } from "../core/selection.ts";
import { askForEmptyFields, chooseAuthor, fromComponent, signatureFor } from "./author.ts";
import { draftFolderName, existingDraft } from "./choose-draft.ts";
import { compose, editAndReview, isForFrontEnd } from "./compose.ts";
import { joinedArguments } from "./original.ts";
import { ADDRESS_SWITCHES, BUILD_SWITCH, COMPOSE_SWITCHES, SUBJECT_SWITCH } from "./switches.ts";

async function fromTemplate(context: CommandContext, args: Arguments): Promise<Buffer> {
  const { store } = context;
  const author = chooseAuthor(context, args, context.openFolder);
  const template = fillTemplate(store, readTemplate(store, args.text("form") ?? "components"), {
    components: {
      from: fromComponent(context, args),
      to: joinedArguments(args, "to"),
      cc: joinedArguments(args, "cc"),
      fcc: joinedArguments(args, "fcc") ?? author.identity?.fcc,
      subject: args.text("subject"),
    },
    mailbox: author.identity?.mailbox,
    width: args.integer("width") ?? DEFAULT_WIDTH,
  });
  const withSignature = withBody(template, signatureFor(context, args, author, template));
  const withMailto = args.words.filter(isMailto).reduce(applyMailto, withSignature);
  return Buffer.from(await askForEmptyFields(context, args, withMailto, ["To", "Subject"]));
}

function fromMessage(context: CommandContext, args: Arguments, specs: string[]): Buffer {
  if (args.flag("form")) throw new UserError("can't mix forms and folders/msgs");
  const { folder, number } = selectOneMessage(context, chooseFolder(context, args.folder), specs);
  const stored = folder.message(number).readAll();
  const bytes = isUsersDraft(context.store, folder, new Header(stored))
    ? stored
    : withoutInstructions(stored);
  return isForFrontEnd(context, args) ? bytes : withoutMessageId(bytes);
}

export const comp = defineCommand({
  summary: "Write a new message, or go on with a draft.",
  usage: "[+folder] [msg] [mailto:URL]",
  switches: {
    ...ADDRESS_SWITCHES,
    subject: SUBJECT_SWITCH,
    use: { negatable: true, help: "go on with a draft that was kept" },
    file: { argument: "file", completes: "file", help: "keep the draft in this file" },
    ...COMPOSE_SWITCHES,
    build: BUILD_SWITCH,
  },
  async run(context, args) {
    const file = args.text("file");
    const specs = args.words.filter((word) => !isMailto(word));
    const addSwitch = (name: string, value: string): number =>
      args.given.push({ name, negated: false, value });
    if (args.flag("use") && args.folder) addSwitch("draftfolder", args.folder);

    // Where there is a draft folder, a message with no +folder is one of the drafts.
    const namesDraft =
      file === undefined && draftFolderName(context, args) && (args.flag("use") || !args.folder);
    if (namesDraft) for (const spec of specs.splice(0)) addSwitch("draftmessage", spec);
    if (args.flag("use")) {
      const path = existingDraft(context, args, file === undefined ? [] : [file]);
      return editAndReview(context, args, await Draft.resume(context, path), true);
    }
    const content =
      args.folder || specs.length > 0 ? fromMessage(context, args, specs) : await fromTemplate(context, args);
    return compose(context, args, { content }, {}, file);
  },
});

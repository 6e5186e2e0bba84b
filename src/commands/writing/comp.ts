import { UserError } from "../../base/errors.ts";
import { annotationsIn, withoutFields } from "../../draft/annotate.ts";
import { applyMailto, isMailto } from "../../draft/mailto.ts";
import { fillTemplate } from "../../draft/template.ts";
import { readFormat } from "../../store/formats.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, selectOneMessage } from "../core/selection.ts";
import { compose, isForFrontEnd, workOnDraft } from "./compose.ts";
import { draftFolderName, existingDraft } from "./draft-place.ts";
import { listOf } from "./original.ts";
import {
  ADDRESS_SWITCHES,
  BUILD_SWITCH,
  COMPOSE_SWITCHES,
  DEFAULT_WIDTH,
  SUBJECT_SWITCH,
} from "./switches.ts";

function fromTemplate({ store }: CommandContext, args: Arguments): Buffer {
  const lists = Object.fromEntries(["from", "to", "cc", "fcc"].map((name) => [name, listOf(args, name)]));
  const text = fillTemplate(store, readFormat(store, args.text("form") ?? "components"), {
    components: { ...lists, subject: args.text("subject") },
    width: args.integer("width") ?? DEFAULT_WIDTH,
  });
  return Buffer.from(args.words.filter(isMailto).reduce(applyMailto, text));
}

function fromMessage(context: CommandContext, args: Arguments, specs: string[]): Buffer {
  if (args.flag("form")) throw new UserError("can't mix forms and folders/msgs");
  const { folder, number } = selectOneMessage(context, chooseFolder(context, args.folder), specs);
  const bytes = folder.message(number).readAll();
  // Mail programs would drop a new message with an old identifier as a duplicate.
  return isForFrontEnd(context, args) ? bytes : withoutFields(bytes, annotationsIn(bytes, "message-id"));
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
    const imply = (name: string, value: string): number => args.given.push({ name, negated: false, value });
    if (args.flag("use") && args.folder) imply("draftfolder", args.folder);

    // Where there is a draft folder, a message with no +folder is one of the drafts.
    const namesDraft =
      file === undefined && draftFolderName(context, args) && (args.flag("use") || !args.folder);
    if (namesDraft) for (const spec of specs.splice(0)) imply("draftmessage", spec);
    if (args.flag("use")) {
      const path = existingDraft(context, args, file === undefined ? [] : [file]);
      return workOnDraft(context, args, path, { isResumed: true });
    }
    const content =
      args.folder || specs.length > 0 ? fromMessage(context, args, specs) : fromTemplate(context, args);
    return compose(context, args, content, {}, file);
  },
});

import { DEFAULT_WIDTH, fillTemplate, readTemplate } from "../../compose/template/template.ts";
import { defineCommand } from "../core/command.ts";
import { chooseFolder, recordUse, selectOneMessage } from "../core/selection.ts";
import { chooseAuthor } from "./author.ts";
import { compose, selectedOrigin } from "./compose.ts";
import { originalAt, switchComponents } from "./original.ts";
import { ADDRESS_SWITCHES, ANNOTATE_SWITCHES, AT_FILE_SWITCH, COMPOSE_SWITCHES } from "./switches.ts";

export const dist = defineCommand({
  summary: "Send a message on, unchanged, to more people.",
  usage: "[+folder] [msg]",
  switches: { ...ADDRESS_SWITCHES, ...ANNOTATE_SWITCHES, ...COMPOSE_SWITCHES, atfile: AT_FILE_SWITCH },
  async run(context, args) {
    const { store } = context;
    const selection = selectOneMessage(context, chooseFolder(context, args.folder), args.words);
    const { folder, number } = selection;
    const { message, header } = await originalAt(context, args, selection);
    const author = chooseAuthor(context, args, folder, header);
    const text = fillTemplate(store, readTemplate(store, args.text("form") ?? "distcomps"), {
      header,
      components: switchComponents(context, args, author),
      mailbox: author.identity?.mailbox,
      width: args.integer("width") ?? DEFAULT_WIDTH,
      number,
    });
    recordUse(context, selection, { current: number });
    const details = {
      origin: { ...(await selectedOrigin(context, args, selection, "Resent")), redistributes: true },
      redistributed: message.readAll(),
      originalPath: folder.files?.messagePath(number),
      atFile: args.flag("atfile"),
    };
    return compose(context, args, { content: Buffer.from(text) }, details);
  },
});

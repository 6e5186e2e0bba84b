import { fillTemplate } from "../../draft/template.ts";
import { readFormat } from "../../store/formats.ts";
import { defineCommand } from "../core/command.ts";
import { chooseFolder, recordUse, selectOneMessage } from "../core/selection.ts";
import { compose, selectedOrigin } from "./compose.ts";
import { headerForTemplate, pathOf, switchComponents } from "./original.ts";
import {
  ADDRESS_SWITCHES,
  ANNOTATE_SWITCHES,
  AT_FILE_SWITCH,
  COMPOSE_SWITCHES,
  DEFAULT_WIDTH,
} from "./switches.ts";

export const dist = defineCommand({
  summary: "Send a message on, unchanged, to more people.",
  usage: "[+folder] [msg]",
  switches: { ...ADDRESS_SWITCHES, ...ANNOTATE_SWITCHES, ...COMPOSE_SWITCHES, atfile: AT_FILE_SWITCH },
  async run(context, args) {
    const selection = selectOneMessage(context, chooseFolder(context, args.folder), args.words);
    const message = selection.folder.message(selection.number);
    const text = fillTemplate(context.store, readFormat(context.store, args.text("form") ?? "distcomps"), {
      header: headerForTemplate(context, args, message),
      components: switchComponents(args),
      width: args.integer("width") ?? DEFAULT_WIDTH,
      number: selection.number,
    });
    recordUse(context, selection, { current: selection.number });
    return compose(context, args, Buffer.from(text), {
      origin: selectedOrigin(context, args, selection, "Resent"),
      redistributed: message.readAll(),
      originalPath: pathOf(message),
      atFile: args.flag("atfile"),
    });
  },
});

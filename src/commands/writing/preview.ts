import { readableHeader } from "../../draft/readable-header.ts";
import { currentDateText } from "../../draft/stamp.ts";
import { fillReply, fillTemplate } from "../../draft/template.ts";
import { compileFormat } from "../../format/compile.ts";
import { readHead, type StoredMessage } from "../../store/message.ts";
import type { CommandContext } from "../core/context.ts";
import { argumentsFor } from "../core/run.ts";
import { repl, replyOptions } from "./repl.ts";
import { DEFAULT_WIDTH } from "./switches.ts";

export type TemplateName = "replcomps" | "replgroupcomps" | "forwcomps";

/** The start of the draft that `source`, as the template `name`, makes for a message. It writes nothing. */
export function previewTemplate(
  context: CommandContext,
  name: TemplateName,
  source: string,
  message: StoredMessage,
): string {
  const { store } = context;
  const format = compileFormat(source, name);
  const header = readableHeader(readHead(message).header);
  if (name === "forwcomps") {
    return fillTemplate(store, format, {
      header,
      components: { "nmh-date": currentDateText() },
      width: DEFAULT_WIDTH,
    });
  }
  const args = argumentsFor("repl", repl, [name === "replgroupcomps" ? "-group" : "-nogroup"], store.profile);
  return fillReply(store, format, header, replyOptions(context, args, header)).text;
}

import { localDateText } from "../../header/date.ts";
import { parseSwitches, Switches } from "../../profile/switches.ts";
import type { MailContext } from "../../store/context.ts";
import { readHead, type StoredMessage } from "../../store/message.ts";
import { identitiesAddressed } from "../draft/identity.ts";
import { decodedHeader } from "./original-header.ts";
import { makeReply, replyOptions } from "./reply.ts";
import { compileTemplate, DEFAULT_WIDTH, fillTemplate } from "./template.ts";

export type TemplateName = "replcomps" | "replgroupcomps" | "forwcomps";

/** The switches of the profile's `repl:` line that affect a template. */
const REPL_GRAMMAR = {
  switches: {
    cc: { argument: "kind", shortest: 2 },
    nocc: { argument: "kind" },
    fcc: { argument: "+folder", shortest: 2 },
    width: { argument: "columns", shortest: 2 },
  },
  passesOnSwitches: true,
};

/** The start of the draft that `source`, as the template `name`, makes in the reader. It writes nothing. */
export function previewTemplate(
  { store }: MailContext,
  name: TemplateName,
  source: string,
  message: StoredMessage,
): string {
  const format = compileTemplate(source, name);
  const header = decodedHeader(readHead(message).header);
  const [identity] = identitiesAddressed(store, header);
  if (name === "forwcomps") {
    const components = { "nmh-date": localDateText(), fcc: identity?.fcc };
    return fillTemplate(store, format, {
      header,
      components,
      width: DEFAULT_WIDTH,
      mailbox: identity?.mailbox,
    });
  }
  const switches = parseSwitches(REPL_GRAMMAR, store.profile.words("repl"), new Switches());
  const request = { header, isGroup: name === "replgroupcomps", inReader: true, identity, switches };
  return makeReply(store, format, header, replyOptions(store, request)).text;
}

import { UserError } from "../../base/errors.ts";
import { selectOneMessage } from "../../commands/core/selection.ts";
import { quoteWord } from "../../commands/prompt/syntax.ts";
import { impliedAuthor } from "../../compose/draft/identity.ts";
import { openUrl } from "../../mail/parts/open.ts";
import { postOneClick, type UnsubscribeMethod, unsubscribeMethod } from "../../mail/unsubscribe.ts";
import { serverTimeoutMs } from "../../profile/durations.ts";
import { readHead } from "../../store/message.ts";
import { safeLine } from "../../text/safe.ts";
import type { ReaderContext } from "../context.ts";

const QUESTIONS = {
  "one-click": "Unsubscribe by a request to",
  mail: "Write to unsubscribe, to",
  page: "Open the page to unsubscribe,",
};
const MAX_PATH_CHARACTERS = 20;

/** The host is never cut short or hidden behind a user name, since it says who would be told. */
function destinationOf({ kind, url }: UnsubscribeMethod): string {
  if (kind === "mail") return safeLine(url.replace(/^mailto:|\?.*/gs, ""));
  const { origin, pathname, search } = new URL(url);
  const path = pathname + search;
  return origin + (path.length > MAX_PATH_CHARACTERS ? `${path.slice(0, MAX_PATH_CHARACTERS)}…` : path);
}

export async function unsubscribe(context: ReaderContext): Promise<void> {
  const { store, reader, pacer } = context;
  const { folder, number } = selectOneMessage(context, reader.folder, []);
  const { header } = readHead(folder.message(number));
  const method = await unsubscribeMethod(header);
  if (!method) throw new UserError("this message does not say how to unsubscribe");
  const { kind, url } = method;
  if (!(await context.confirm(`${QUESTIONS[kind]} ${destinationOf(method)}?`))) return;
  if (kind === "mail") {
    // A list knows its members by the address that it writes to.
    const { identity } = impliedAuthor(store, folder.name, header);
    const from = identity ? ` -from ${quoteWord(identity.mailbox)}` : "";
    return context.runLine(`comp${from} ${quoteWord(url)}`);
  }
  if (kind === "page") await openUrl(context, url);
  else await postOneClick(url, pacer.signal, serverTimeoutMs(store.profile));
  context.say(kind === "page" ? `Opened ${url}` : `${new URL(url).host} took the request to unsubscribe.`);
}

import { causeOf, errorCode, UserError } from "../../base/errors.ts";
import { recordUse } from "../../commands/core/selection.ts";
import { type ReadableMessage, readMessage } from "../../mime/read.ts";
import { Region } from "../../mime/region.ts";
import { NumberSet } from "../../store/number-set.ts";
import { assertInPlace, type MessageRef } from "../../store/reference.ts";
import type { ReaderContext } from "../context.ts";
import { headerFilter } from "./header-lines.ts";
import { OpenMessage } from "./open-message.ts";
import { messagePane } from "./panes.ts";

/** Makes a message that has been opened `cur`, and takes it out of the unseen sequences. */
function markSeenAndCurrent(context: ReaderContext, shown: MessageRef): void {
  const { reader } = context;
  const { folder, number } = shown;
  reader.reportingErrors(() => {
    assertInPlace(shown);
    const sequences = reader.open.source.sequencesOf(folder);
    recordUse(
      context,
      { folder, numbers: NumberSet.of([number]), sequences },
      { current: number, seen: true },
    );
    reader.open.readSequences();
  });
  context.host.mailChanged();
}

export async function openMessage(
  context: ReaderContext,
  { folder, number, key }: MessageRef,
): Promise<OpenMessage> {
  const { pacer } = context;
  const stored = folder.message(number);
  const readable = await readMessage(stored, { pacer, gpg: context }).catch((error: unknown) => {
    throw errorCode(error) ? new UserError(`unable to read ${stored.label}: ${causeOf(error)}`) : error;
  });
  return present(context, key, readable);
}

function present(context: ReaderContext, key: string | undefined, readable: ReadableMessage): OpenMessage {
  const { reader, store } = context;
  return new OpenMessage(key, readable, {
    host: reader.settings.host,
    filter: headerFilter(store, context.warn),
    unfoldHint: `${reader.keyFor("fold") ?? ":fold"} shows them`,
    headersHint: `${reader.keyFor("headers") ?? ":headers"} shows them`,
    highlight: reader.highlight,
    pictures: context.host.pictures,
  });
}

/** Opens the message under the cursor, makes it `cur`, and takes it out of the unseen sequences. */
export async function showCursorMessage(context: ReaderContext): Promise<OpenMessage> {
  const { reader } = context;
  const shown = reader.open.current;
  if (!shown) throw new UserError("there is no message to show");
  const message = await openMessage(context, shown).catch((error: unknown) => {
    reader.message = undefined;
    throw error;
  });
  // The cursor may have moved while a long message was being decoded.
  if (!reader.open.isCurrent(shown)) return message;
  reader.message = message;
  markSeenAndCurrent(context, shown);
  return message;
}

const SAMPLE_HEADER = `From: "Lima, Ana" <a@b.example>
To: =?iso-8859-1?q?Zo=EB?= <c@b.example>, d@b.example (D)
Date: Mon, 2 Mar 2020 14:10:00 -0500 (EST)
Subject: Re: [list] sample
`;
/** Together they use every library, so that the libraries load one at a time. */
const SAMPLES = [
  "Content-Type: text/plain; charset=koi8-r\n\nA wrote:\n> a\n\nhttp://b.example\tc\n-- \nd\n",
  "Content-Type: text/html\n\n<table><tr><td><a href=http://b.example>a&eacute;</a><td>b</table>\n",
  "List-Post: <mailto:a@b.example>\nContent-Transfer-Encoding: quoted-printable\n\na=20b\n",
  "List-Help: <http://b.example>, <mailto:a@b.example?subject=help>\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\na\n--b--\n",
];
const SAMPLE_SIZE = { width: 80, height: 20 };

/** Opens and draws samples off the screen, so that the first message opens as fast as the second. */
export async function warmUp(context: ReaderContext): Promise<void> {
  const { pacer } = context;
  for (const [done, text] of SAMPLES.entries()) {
    await pacer.pause({ label: "Starting", done });
    const readable = await readMessage(Region.holding("sample", Buffer.from(SAMPLE_HEADER + text)), {
      pacer,
    });
    await pacer.pause({ label: "Starting", done });
    const pane = messagePane(present({ ...context, warn: () => {} }, undefined, readable), {});
    pane.layOut?.(SAMPLE_SIZE);
    pane.draw(SAMPLE_SIZE);
  }
}

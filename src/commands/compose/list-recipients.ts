// What `whom` and `post -whom` print.

import { UserError } from "../../base/errors.ts";
import { Aliases } from "../../compose/addresses/aliases.ts";
import { envelopeAddress, type Recipient, recipientsOf } from "../../compose/addresses/recipients.ts";
import type { DraftText } from "../../compose/draft/draft-text.ts";
import type { Refusals } from "../../compose/send/post.ts";
import { refusalsOf } from "../../compose/send/post.ts";
import type { SendSwitches } from "../../compose/send/switches.ts";
import { counted } from "../../text/plural.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";

function section(title: string, recipients: readonly Recipient[], refusals: Refusals | undefined): string {
  const lines = recipients.map(({ field, address }) => {
    const name = address.host ? `${address.mailbox} at ${address.host}` : address.mailbox;
    const refusal = refusals?.get(envelopeAddress(address));
    const verdict = refusal === undefined ? ": address ok" : `: loses; [USER] ${refusal}`;
    return `  ${safeLine(`${name}${field === "Bcc" ? "[BCC]" : ""}${refusals ? verdict : ""}`)}\n`;
  });
  return lines.length > 0 ? `  -- ${title} Recipients --\n${lines.join("")}` : "";
}

/** With `checks`, it asks the server about each recipient, and fails if any is refused. */
export async function listRecipients(
  context: CommandContext,
  draft: DraftText,
  switches: SendSwitches,
  checks: boolean,
): Promise<void> {
  const aliases = Aliases.load(context.store, switches.texts("alias"));
  const recipients = recipientsOf(draft, aliases);
  if (recipients.length === 0) throw new UserError("no addressees");
  const refusals = checks ? await refusalsOf(context, draft, aliases, switches) : undefined;
  const local = recipients.filter(({ address }) => !address.host);
  const network = recipients.filter(({ address }) => address.host);
  context.out.write(section("Local", local, refusals) + section("Network", network, refusals));
  if (refusals?.size) throw new UserError(`${counted(refusals.size, "addressee")} undeliverable`);
}

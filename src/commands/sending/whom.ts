import { UserError } from "../../base/errors.ts";
import { envelopeAddress, type Recipient, recipientsOf } from "../../draft/addressees.ts";
import { Aliases } from "../../draft/aliases.ts";
import { DraftText } from "../../draft/draft-text.ts";
import { safeLine } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";
import { argumentsFor } from "../core/run.ts";
import { existingDraft } from "../writing/draft-place.ts";
import {
  ALIAS_SWITCH,
  EXISTING_DRAFT_SWITCHES,
  SEND_COMMAND,
  TRANSPORT_SWITCHES,
} from "../writing/switches.ts";
import { transportHooks, transportSettings, withSenderSwitches } from "./transport-options.ts";

function section(title: string, recipients: readonly Recipient[]): string {
  const lines = recipients.map(({ field, address: { mailbox, host } }) => {
    const name = host ? `${mailbox} at ${host}` : mailbox;
    return `  ${safeLine(name)}${field === "Bcc" ? "[BCC]" : ""}\n`;
  });
  return lines.length > 0 ? `  -- ${title} Recipients --\n${lines.join("")}` : "";
}

export const whom = defineCommand({
  summary: "List who a draft would be sent to.",
  usage: "[file]",
  completes: "file",
  switches: {
    ...EXISTING_DRAFT_SWITCHES,
    ...TRANSPORT_SWITCHES,
    certverify: { ...TRANSPORT_SWITCHES.certverify, shortest: 2 },
    alias: ALIAS_SWITCH,
    check: { negatable: true, help: "ask the server whether it accepts them" },
  },
  async run(context, args) {
    const { store } = context;
    // The answer should be what `send` would do, so its aliases and its server are the defaults.
    const sendArgs = argumentsFor("send", SEND_COMMAND, [], store.profile);
    sendArgs.given.push(...args.given);
    const draft = DraftText.read(existingDraft(context, args, args.words));
    const aliases = Aliases.load(store, sendArgs.texts("alias"));
    const recipients = recipientsOf(draft, aliases);
    if (recipients.length === 0) throw new UserError("no addressees");
    context.out.write(
      section(
        "Local",
        recipients.filter(({ address }) => !address.host),
      ),
    );
    context.out.write(
      section(
        "Network",
        recipients.filter(({ address }) => address.host),
      ),
    );
    if (!args.flag("check")) return;

    const { checkRecipients } = await import("../../transport/outgoing/submit.ts");
    const { senderOf } = await import("../../draft/outgoing.ts");
    const sender = senderOf(draft, aliases);
    const options = withSenderSwitches(store.profile, sendArgs, sender.address);
    const addresses = recipients.map(({ address }) => envelopeAddress(address));
    await checkRecipients(
      store,
      transportSettings(context, options),
      transportHooks(context, options),
      sender,
      addresses,
    );
  },
});

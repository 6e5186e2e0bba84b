import { DraftText } from "../../compose/draft/draft-text.ts";
import { postproc, runPostprocForWhom } from "../../compose/send/programs.ts";
import { ALIAS_SWITCH, DRAFT_SWITCHES, sendSwitches } from "../../compose/send/switches.ts";
import { TRANSPORT_SWITCHES } from "../../net/smtp/settings.ts";
import { defineCommand } from "../core/command.ts";
import { existingDraft } from "./choose-draft.ts";
import { listRecipients } from "./list-recipients.ts";

export const whom = defineCommand({
  summary: "List who a draft would be sent to.",
  usage: "[file]",
  completes: "file",
  switches: {
    ...DRAFT_SWITCHES,
    ...TRANSPORT_SWITCHES,
    certverify: { ...TRANSPORT_SWITCHES.certverify, shortest: 2 },
    alias: ALIAS_SWITCH,
    check: { negatable: true, help: "ask the server whether it accepts them" },
  },
  async run(context, args) {
    const path = existingDraft(context, args, args.words);
    const program = postproc(context.store);
    if (program) return runPostprocForWhom(context, program, args.given, path);
    // The answer should be what `send` would do, so its aliases and its server are the defaults.
    const switches = sendSwitches(context.store);
    switches.given.push(...args.given);
    return listRecipients(context, DraftText.read(path), switches, args.flag("check") ?? false);
  },
});

// The switches of `send`. Every way of sending reads them, from the profile's `send:` and `sendfrom-` lines.

import { UserError } from "../../base/errors.ts";
import { domainPart } from "../../header/address.ts";
import { TRANSPORT_SWITCHES } from "../../net/smtp/settings.ts";
import type { Profile } from "../../profile/profile.ts";
import { parseSwitches, Switches } from "../../profile/switches.ts";
import type { MailStore } from "../../store/mail-store.ts";

export const DRAFT_FOLDER_SWITCHES = {
  draftfolder: { argument: "+folder", completes: "folder", help: "keep drafts in this folder" },
  draftmessage: { argument: "msg", help: "use this message of the draft folder" },
  nodraftfolder: { help: "use the file called draft in the mail directory" },
} as const;

/** For `send` and `whom`, where `-draft` has the shorter abbreviations. */
export const DRAFT_SWITCHES = {
  draft: { help: "use the current draft without asking" },
  ...DRAFT_FOLDER_SWITCHES,
  draftfolder: { ...DRAFT_FOLDER_SWITCHES.draftfolder, shortest: 6 },
  draftmessage: { ...DRAFT_FOLDER_SWITCHES.draftmessage, shortest: 6 },
} as const;

export const ALIAS_SWITCH = {
  argument: "aliasfile",
  completes: "file",
  help: "read these aliases too",
} as const;
export const WIDTH_SWITCH = { argument: "columns", help: "fold address lists at this width" } as const;

export const SEND_SWITCHES = {
  ...DRAFT_SWITCHES,
  ...TRANSPORT_SWITCHES,
  alias: ALIAS_SWITCH,
  filter: {
    argument: "filterfile",
    negatable: true,
    completes: "format",
    help: "lay out the Bcc copy with mhl",
  },
  mime: { negatable: true, help: "always enclose the Bcc copy as MIME" },
  msgid: { negatable: true, help: "add a Message-ID" },
  messageid: {
    argument: "style",
    shortest: 2,
    completes: ["localname", "random"],
    help: "end the Message-ID with localname or random, not the sender's domain",
  },
  width: WIDTH_SWITCH,
  verbose: { negatable: true, help: "say who the mail went to" },
  watch: { negatable: true, help: "the same as -verbose" },
  format: { negatable: true, help: "put addresses in standard form (the default)" },
  sign: { negatable: true, shortest: 2, help: "sign with OpenPGP" },
  encrypt: { negatable: true, help: "encrypt with OpenPGP, to each recipient and to you" },
  at: { argument: "time", shortest: 2, help: "queue it until then: 9:00, tomorrow 9:00, monday, 90s or 2h" },
  push: { negatable: true, ignored: true, help: "mail is sent in the foreground" },
  forward: { negatable: true, ignored: true, help: "a failure is reported at once, not by mail" },
} as const;

/** Switches of `send` that post(8) does not have. */
export const SEND_ONLY_SWITCHES = [
  ...Object.keys(DRAFT_SWITCHES),
  "at",
  "push",
  "forward",
  "sign",
  "encrypt",
];

export class SendSwitches extends Switches<keyof typeof SEND_SWITCHES> {
  /** How many of the given switches came from the profile. */
  defaults = 0;
}

function withProfileEntry(profile: Profile, entry: string, switches: SendSwitches): SendSwitches {
  try {
    return parseSwitches({ switches: SEND_SWITCHES }, profile.words(entry), switches);
  } catch (error) {
    throw error instanceof UserError ? profile.errorAt(entry, error.message) : error;
  }
}

/** The profile's `send:` line, and then `words`. */
export function sendSwitches({ profile }: MailStore, words: readonly string[] = []): SendSwitches {
  const switches = withProfileEntry(profile, "send", new SendSwitches());
  switches.defaults = switches.given.length;
  return parseSwitches({ switches: SEND_SWITCHES }, words, switches);
}

/** `switches`, followed by those of the profile's sendfrom- entry for this sender or their domain. */
export function withSenderSwitches(profile: Profile, switches: SendSwitches, sender: string): SendSwitches {
  const names = [sender, domainPart(sender)].map((name) => `sendfrom-${name}`);
  const entry = names.find((name) => profile.get(name));
  if (!entry) return switches;
  const combined = new SendSwitches();
  combined.given.push(...switches.given);
  return withProfileEntry(profile, entry, combined);
}

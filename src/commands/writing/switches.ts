// Switches that several of the writing commands share.
import type { Switch } from "../core/command.ts";

type Switches = Record<string, Switch>;

export const DEFAULT_WIDTH = 72;

export const DRAFT_FOLDER_SWITCHES = {
  draftfolder: { argument: "+folder", completes: "folder", help: "keep drafts in this folder" },
  draftmessage: { argument: "msg", help: "use this message of the draft folder" },
  nodraftfolder: { help: "use the file called draft in the mail directory" },
} as const satisfies Switches;

/** For `send` and `whom`, where `-draft` has the shorter abbreviations. */
export const EXISTING_DRAFT_SWITCHES = {
  draft: { help: "use the current draft without asking" },
  ...DRAFT_FOLDER_SWITCHES,
  draftfolder: { ...DRAFT_FOLDER_SWITCHES.draftfolder, shortest: 6 },
  draftmessage: { ...DRAFT_FOLDER_SWITCHES.draftmessage, shortest: 6 },
} as const satisfies Switches;

export const EDITOR_SWITCHES = {
  editor: { argument: "editor", help: "edit with this program" },
  noedit: { help: "skip the first edit" },
} as const satisfies Switches;

export const COMPOSE_SWITCHES = {
  ...DRAFT_FOLDER_SWITCHES,
  ...EDITOR_SWITCHES,
  form: { argument: "formfile", completes: "format", help: "make the draft from this template" },
  fcc: { argument: "+folder", completes: "folder", help: "file a copy in this folder" },
  width: { argument: "columns", help: "fold address lists at this width" },
  whatnowproc: { argument: "program", negatable: true, help: "hand the draft to this program, or to none" },
} as const satisfies Switches;

export const SUBJECT_SWITCH = { argument: "text", help: "the subject" } as const;

export const ADDRESS_SWITCHES = {
  from: { argument: "address", help: "the sender" },
  to: { argument: "address", help: "add a recipient" },
  cc: { argument: "address", help: "add a recipient of a copy" },
} as const satisfies Switches;

export const ANNOTATE_SWITCHES = {
  annotate: { negatable: true, help: "annotate the original once the draft is sent" },
  inplace: { negatable: true, help: "annotate in place, which keeps links to the message" },
} as const satisfies Switches;

export const QUOTE_SWITCHES = {
  format: { negatable: true, shortest: 5, help: "lay out the original with the default mhl filter" },
  filter: { argument: "filterfile", completes: "format", help: "lay out the original with this mhl filter" },
  mime: { negatable: true, help: "attach the original whole" },
  file: { argument: "file", shortest: 4, completes: "file", help: "take the original from this file" },
} as const satisfies Switches;

export const BUILD_SWITCH = {
  shortest: 5,
  help: "only write the draft, for a front end such as MH-E",
} as const;
export const AT_FILE_SWITCH = { negatable: true, help: "link the original as ./@ while editing" } as const;
export const ALIAS_SWITCH = {
  argument: "aliasfile",
  completes: "file",
  help: "read these aliases too",
} as const;

export const TRANSPORT_SWITCHES = {
  mts: {
    argument: "method",
    shortest: 2,
    completes: ["smtp", "sendmail/smtp", "sendmail/pipe", "none"],
    help: "smtp, sendmail/smtp, sendmail/pipe, or none to send nothing",
  },
  sendmail: { argument: "program", completes: "file", help: "the sendmail program" },
  server: { argument: "host", shortest: 6, help: "the SMTP server" },
  port: { argument: "port", shortest: 4, help: "the SMTP server's port" },
  tls: { negatable: true, help: "require STARTTLS, or never encrypt" },
  initialtls: { help: "encrypt from the first byte, as on port 465" },
  certverify: { negatable: true, help: "verify the server's certificate" },
  sasl: { negatable: true, help: "log in to the server" },
  saslmech: { argument: "mechanism", completes: ["plain", "login", "xoauth2"], help: "how to log in" },
  authservice: { argument: "service", ignored: true, help: "a token comes from the Password-Command" },
  user: { argument: "username", help: "the name to log in with" },
  snoop: { shortest: 5, help: "show the SMTP dialogue, without secrets" },
} as const satisfies Switches;

export const SEND_SWITCHES = {
  ...EXISTING_DRAFT_SWITCHES,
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
  width: COMPOSE_SWITCHES.width,
  verbose: { negatable: true, help: "say who the mail went to" },
  watch: { negatable: true, help: "the same as -verbose" },
  format: { negatable: true, ignored: true, help: "addresses are always put in standard form" },
  push: { negatable: true, ignored: true, help: "mail is sent in the foreground" },
  forward: { negatable: true, ignored: true, help: "a failure is reported at once, not by mail" },
} as const satisfies Switches;

/** `send` without its code, for those who read its line of the profile. */
export const SEND_COMMAND = {
  summary: "Send a draft.",
  usage: "[file ...]",
  switches: SEND_SWITCHES,
} as const;

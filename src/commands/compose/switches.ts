// Switches that several of the composing commands share.
import { DRAFT_FOLDER_SWITCHES, WIDTH_SWITCH } from "../../compose/send/switches.ts";
import type { Switch } from "../core/command.ts";

type Switches = Record<string, Switch>;

export const EDITOR_SWITCHES = {
  editor: { argument: "editor", help: "edit with this program" },
  noedit: { help: "skip the first edit" },
} as const satisfies Switches;

export const COMPOSE_SWITCHES = {
  ...DRAFT_FOLDER_SWITCHES,
  ...EDITOR_SWITCHES,
  form: { argument: "formfile", completes: "format", help: "make the draft from this template" },
  fcc: { argument: "+folder", completes: "folder", help: "file a copy in this folder" },
  width: WIDTH_SWITCH,
  whatnowproc: { argument: "program", negatable: true, help: "hand the draft to this program, or to none" },
} as const satisfies Switches;

export const SUBJECT_SWITCH = { argument: "text", help: "the subject" } as const;

export const FROM_SWITCH = { argument: "address", help: "the sender, or the name of an identity" } as const;

export const ADDRESS_SWITCHES = {
  from: FROM_SWITCH,
  to: { argument: "address", completes: "address", help: "add a recipient" },
  cc: { argument: "address", completes: "address", help: "add a recipient of a copy" },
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

import { withoutControls } from "../component.ts";
import type { FormatInput } from "../host.ts";
import { LS_COMP, LV_COMPFLAG } from "../operations.ts";
import {
  type FormatFunction,
  type FunctionGroup,
  integerFunction,
  ours,
  setsNum,
  setsStr,
  stringFunction,
} from "./entry.ts";

/** What `%(dat 0)` to `%(dat 4)` read. */
const DATA: readonly ((input: FormatInput) => number | boolean | undefined)[] = [
  (input) => input.number,
  (input) => input.current,
  (input) => input.size?.(),
  (input) => input.width,
  (input) => input.unseen,
];

const LV_DAT = setsNum("LV_DAT", "datum", ({ input }, { value }) => DATA[value]?.(input) ?? 0);

function datum(value: number, help: string): FormatFunction {
  return { ...integerFunction("none", help, LV_DAT), value };
}

export const messageFunctions: FunctionGroup = {
  msg: datum(0, "the message's number"),
  cur: datum(1, "1 for the current message"),
  size: datum(2, "the message's size in bytes"),
  width: datum(3, "the width of the output, in columns"),
  unseen: datum(4, "1 for a message in an unseen sequence"),
  dat: integerFunction("number", "msg, cur, size, width or unseen, numbered from 0", LV_DAT),
  comp: stringFunction("component", "the component's text", LS_COMP),
  compval: integerFunction(
    "component",
    "the number that the component starts with, else 0",
    setsNum("LV_COMP", "component", (machine, { component }) => {
      return Number.parseInt(machine.component(component).text ?? "", 10) | 0;
    }),
  ),
  compflag: integerFunction("component", "what nodate or mymbox last found in the component", LV_COMPFLAG),
  inseq: ours(
    integerFunction(
      "text",
      "1 for a message in the sequence of this name",
      setsNum("LV_INSEQ", "literal", ({ input }, { text }) => input.inSequence?.(text.trim()) ?? false),
    ),
  ),
  preview: ours(
    stringFunction(
      "none",
      "the start of the decoded text, without quoted lines or markup",
      setsStr("LS_PREVIEW", "none", ({ input }) => withoutControls(input.preview?.() ?? "")),
    ),
  ),
  attachments: ours(
    integerFunction(
      "none",
      "the number of attachments",
      setsNum("LV_ATTACHMENTS", "none", ({ input }) => input.attachments?.() ?? 0),
    ),
  ),
  samesubject: ours({
    argument: "none",
    result: "boolean",
    help: "in a thread, the subject is that of the message that it answers",
    operation: setsNum("LV_SAMESUBJECT", "none", ({ input }) => input.repeatsSubject?.() ?? false),
  }),
  thread: ours(
    stringFunction(
      "none",
      "the lines that place the message in its thread; print them with putlit",
      setsStr("LS_THREAD", "none", ({ input }) => input.thread ?? ""),
    ),
  ),
};

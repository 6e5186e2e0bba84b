import { NUM, NUMF, STR, STRF } from "../operations.ts";
import { operation } from "../program.ts";
import { action, type FunctionGroup, integerFunction, ours, setsNum } from "./entry.ts";

export const outputFunctions: FunctionGroup = {
  putstr: action("expression", "print str, compressed", STR),
  putstrf: action("expression", "print str, compressed, in exactly the field's width", STRF),
  putnum: action("expression", "print num", NUM),
  putnumf: action("expression", "print num in exactly the field's width", NUMF),
  putlit: action(
    "expression",
    "print str as it is",
    operation("STRLIT", "none", ({ line, str }) => line.literal(str ?? "")),
  ),
  zputlit: action(
    "expression",
    "print str as it is, counting no columns, even on a full line",
    operation("STRLITZ", "none", ({ line, str }) => {
      line.text += str ?? "";
    }),
  ),
  putmsg: ours(
    action(
      "none",
      "print the message's number whole, widening the field to fit the folder's highest",
      operation("PUTMSG", "field", ({ line, input: { number = 0, lastNumber = 0 } }, { width, fill }) => {
        const columns = Math.max(Math.abs(width), String(Math.max(number, lastNumber)).length);
        line.numberField(number, width < 0 ? -columns : columns, fill);
      }),
    ),
  ),
  charleft: integerFunction(
    "none",
    "the columns left on the line",
    setsNum("LV_CHAR_LEFT", "none", ({ line }) => line.room),
  ),
};

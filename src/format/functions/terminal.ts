import type { StyleName } from "../../terminfo/theme.ts";
import type { TerminalStyles } from "../host.ts";
import { type FormatFunction, type FunctionGroup, ours, setsNum, setsStr, stringFunction } from "./entry.ts";

type Attribute = Exclude<keyof TerminalStyles, "hasColor" | "foreground" | "background" | "named">;

function attribute(name: Attribute, help: string): FormatFunction {
  const operation = setsStr("LS_LIT", "constantText", ({ host }) => host.terminal()[name]);
  return stringFunction("none", help, operation);
}

function color(layer: "foreground" | "background", help: string): FormatFunction {
  const operation = setsStr("LS_LIT", "constantText", ({ host }, { value }) => host.terminal()[layer](value));
  return stringFunction("color", help, operation);
}

export const terminalFunctions: FunctionGroup = {
  bold: attribute("bold", "what turns on bold"),
  underline: attribute("underline", "what turns on underlining"),
  standout: attribute("standout", "what turns on standout, usually reverse video"),
  dim: ours(attribute("dim", "what turns on faint text")),
  italic: ours(attribute("italic", "what turns on italics")),
  fgcolor: color("foreground", "what sets the colour of the text"),
  bgcolor: color("background", "what sets the colour behind the text"),
  style: ours(
    stringFunction(
      "style",
      "what turns on a style of the theme",
      setsStr("LS_LIT", "constantText", ({ host }, { text }) => host.terminal().named(text as StyleName)),
    ),
  ),
  resetterm: attribute("reset", "what turns every attribute and colour off"),
  hascolor: {
    argument: "none",
    result: "boolean",
    help: "the terminal has colours",
    operation: setsNum("LV_LIT", "constantValue", ({ host }) => host.terminal().hasColor),
  },
};

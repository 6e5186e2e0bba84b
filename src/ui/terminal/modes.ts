// The modes that change with what the screen shows: an editor in a pane wants its own.
import type { Capabilities } from "./capabilities.ts";

/** The DEC private mode for each kind of mouse tracking. */
const MOUSE_MODES = { none: undefined, x10: 9, vt200: 1000, drag: 1002, any: 1003 };
const FOCUS_MODE = 1004;

export interface TerminalModes {
  mouse: keyof typeof MOUSE_MODES;
  reportsFocus: boolean;
  /** As DECSCUSR numbers them; 0 is the user's own. */
  cursorStyle: number;
}

/** What blessed sets when it takes the terminal, and expects to find when it gives it back. */
export const READER_MODES: TerminalModes = { mouse: "vt200", reportsFocus: false, cursorStyle: 0 };

function privateMode(mode: number | undefined, isOn: boolean): string {
  return mode === undefined ? "" : `\x1b[?${mode}${isOn ? "h" : "l"}`;
}

/** The sequences that take the terminal from one set of modes to another. */
export function modeChanges(terminal: Capabilities, from: TerminalModes, to: TerminalModes): string {
  let changes = "";
  if (from.mouse !== to.mouse && terminal.has("kmous"))
    changes += privateMode(MOUSE_MODES[from.mouse], false) + privateMode(MOUSE_MODES[to.mouse], true);
  if (from.reportsFocus !== to.reportsFocus && terminal.isAnsi)
    changes += privateMode(FOCUS_MODE, to.reportsFocus);
  if (from.cursorStyle !== to.cursorStyle) changes += terminal.escape("Ss", to.cursorStyle);
  return changes;
}

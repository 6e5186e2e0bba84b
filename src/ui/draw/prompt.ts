import { safeLine } from "../../text/safe.ts";
import { textWidth } from "../../text/width.ts";
import type { Prompt } from "../state/prompts.ts";
import { type Span, span } from "../styled-line.ts";
import type { Drawing } from "../terminal/pane.ts";
import { theme } from "../theme.ts";

/** The end of `text` that fits in `columns`. */
export function tailFitting(text: string, columns: number): string {
  const characters = [...text.slice(-4 * Math.max(1, columns))];
  let width = textWidth(characters.join(""));
  while (width > columns && characters.length > 0) width -= textWidth(characters.shift() ?? "");
  return characters.join("");
}

/** The label and the text, scrolled so that the caret is in view. */
export function drawPrompt({ label, edit, secret }: Prompt, width: number): Drawing {
  const room = Math.max(0, width - 2);
  const before = secret ? "" : tailFitting(edit.text.slice(0, edit.caret), room);
  const shownLabel = tailFitting(` ${safeLine(label)}`, room - textWidth(before));
  const after = secret ? "" : edit.text.slice(edit.caret);
  return {
    lines: [[span(shownLabel, theme.strong), span(before + after)]],
    caret: { x: textWidth(shownLabel + before), y: 0 },
  };
}

/** As many choices as fit on one row, including the highlighted one. */
export function drawChoices({ choices, chosen }: Prompt, width: number): Drawing {
  const room = width - " +9999 more".length;
  let row: Span[] = [];
  let used = 0;
  for (const [index, choice] of choices.entries()) {
    const text = ` ${safeLine(choice)} `;
    if (used + textWidth(text) > room && row.length > 0) {
      if (index > chosen) return { lines: [[...row, span(` +${choices.length - index} more`, theme.faint)]] };
      [row, used] = [[], 0];
    }
    row.push(span(text, index === chosen ? theme.cursor : theme.accent));
    used += textWidth(text);
  }
  return { lines: [row] };
}

import { visible } from "../../format/dump.ts";
import { type FunctionHelp, functionReference } from "../../format/functions/table.ts";
import type { TraceStep } from "../../format/trace.ts";
import { safeLine } from "../../text/safe.ts";
import { fitToWidth } from "../../text/width.ts";
import { wrapLine } from "../../text/wrap.ts";
import { tailFitting } from "../draw/prompt.ts";
import { TextScreen } from "../screens/text-screen.ts";
import { parseSgr } from "../sgr.ts";
import { textOf } from "../state/pager.ts";
import type { TextEdit } from "../state/text-edit.ts";
import { lineText, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

const SYNOPSIS_COLUMNS = 26;
const NUM_COLUMNS = 11;

/** The function whose name the caret is in, or else the last one that starts before it on its line. */
export function functionAtCaret({ text, caret }: TextEdit): FunctionHelp | undefined {
  const before = text.slice(0, caret).split("\n").at(-1) ?? "";
  const [restOfWord = ""] = /^\w*/.exec(text.slice(caret)) ?? [];
  const name = [...(before + restOfWord).matchAll(/\((\w+)/g)].at(-1)?.[1]?.toLowerCase();
  return functionReference().find((entry) => entry.name === name);
}

export function functionsScreen(wanted: FunctionHelp | undefined, width: number): TextScreen {
  const lines: StyledLine[] = [];
  let topLine = 0;
  let lastGroup = "";
  const helpColumns = Math.max(SYNOPSIS_COLUMNS, width - SYNOPSIS_COLUMNS - 2);
  for (const { name, group, synopsis, help, ours } of functionReference()) {
    if (group !== lastGroup) lines.push(...(lastGroup ? [[]] : []), [span(group, theme.strong)]);
    if (name === wanted?.name) topLine = lines.length;
    for (const [index, row] of wrapLine(help + (ours ? " (tmh only)" : ""), helpColumns).entries()) {
      const label = index === 0 ? `  ${synopsis} ` : "";
      lines.push([span(label.padEnd(SYNOPSIS_COLUMNS), theme.accent), span(row)]);
    }
    lastGroup = group;
  }
  const screen = new TextScreen("Format functions", textOf(lines));
  screen.pager.replaceText(textOf(lines), topLine);
  return screen;
}

/** One row for each instruction that ran, with what it changed in bold. */
export function traceScreen(title: string, steps: readonly TraceStep[], width: number): TextScreen {
  const share = Math.max(4, Math.floor((width - NUM_COLUMNS - 2) / 3));
  const cell = (text: string, columns: number): string => `${fitToWidth(safeLine(text), columns - 1)} `;
  const heading =
    cell("instruction", share) + cell("num", NUM_COLUMNS) + cell("str", share) + cell("output", share);
  const rows = steps.map(({ instruction, num, str, output }, index): StyledLine => {
    const before = steps[index - 1];
    const emphasis = (isChanged: boolean) => (isChanged ? theme.strong : theme.faint);
    return [
      span(cell(instruction.replace(/^.*?\t/, ""), share)),
      span(cell(`${num}`, NUM_COLUMNS), emphasis(num !== before?.num)),
      span(cell(str === undefined ? "" : `"${visible(str)}"`, share), emphasis(str !== before?.str)),
      span(
        cell(tailFitting(lineText(parseSgr(output)), share - 1), share),
        emphasis(output !== before?.output),
      ),
    ];
  });
  return new TextScreen(title, textOf([[span(heading, theme.accent)], ...rows]));
}

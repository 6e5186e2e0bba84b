import { describeKeys, type Keymap } from "../../commands/prompt/keymap.ts";
import { textOf } from "../state/pager.ts";
import { fitLine, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";
import { TextScreen } from "./text-screen.ts";

const KEY_COLUMNS = 12;
const COLUMN_WIDTH = 64;

function groupsOf(keymap: Keymap): StyledLine[][] {
  return [...describeKeys(keymap)].map(([heading, bindings]) => [
    [span(heading, theme.strong)],
    ...bindings.map(({ keys, help }) => [
      span(`  ${keys.join(" ").padEnd(KEY_COLUMNS - 1)} `, theme.key),
      span(help),
    ]),
    [],
  ]);
}

/** The current key bindings, in two columns if there is room. */
function helpLines(keymap: Keymap, columns: number): StyledLine[] {
  const groups = groupsOf(keymap);
  const rows = groups.flat().length;
  const left: StyledLine[] = [];
  while (groups.length > 0 && (columns <= 2 * COLUMN_WIDTH || left.length < rows / 2))
    left.push(...(groups.shift() ?? []));
  const right = groups.flat();
  const lines = left.map((line, index) =>
    right[index] ? [...fitLine(line, COLUMN_WIDTH), ...right[index]] : line,
  );
  const footer = [
    span("To change a key, put its name and a command line in tmh.keys in your mail directory.", theme.faint),
  ];
  return [...lines, footer];
}

export class HelpScreen extends TextScreen {
  constructor(keymap: Keymap, columns: number) {
    super("Keys", textOf(helpLines(keymap, columns)));
  }
}

import { textWidth } from "../../text/width.ts";
import type { Menu } from "../state/menu.ts";
import { fitLine, lineText, restyle, type StyledLine, span } from "../styled-line.ts";
import type { Pane, PaneBounds } from "../terminal/pane.ts";
import { theme } from "../theme.ts";

export function menuPane<Item>(
  menu: Menu<Item>,
  bounds: PaneBounds,
  describe: (item: Item, columns: number) => StyledLine,
): Pane {
  return {
    bounds,
    layOut: ({ height }) => menu.resize(height),
    draw({ width }) {
      const lines = menu.visibleItems.map((item, row) => {
        const whole = [span(" "), ...describe(item, width - 1)];
        const isCut = width > 1 && textWidth(lineText(whole)) > width;
        const line = isCut ? [...fitLine(whole, width - 1), span("…")] : fitLine(whole, width);
        return menu.top + row === menu.index ? restyle(line, theme.cursor) : line;
      });
      return { lines };
    },
    onClick: (row) => menu.moveTo(menu.top + row),
    onWheel: (rows) => menu.moveTo(menu.index + rows),
  };
}

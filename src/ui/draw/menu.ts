import { fitLine, type Line, restyle, span } from "../line.ts";
import type { Menu } from "../state/menu.ts";
import type { Pane, Place } from "../terminal/pane.ts";
import { theme } from "../theme.ts";

export function menuPane<Item>(menu: Menu<Item>, place: Place, describe: (item: Item) => Line): Pane {
  return {
    place,
    draw({ width, height }) {
      menu.resize(height);
      const lines = menu.visibleItems.map((item, row) => {
        const line = fitLine([span(" "), ...describe(item)], width);
        return menu.top + row === menu.index ? restyle(line, theme.cursor) : line;
      });
      return { lines };
    },
    onClick: (row) => menu.moveTo(menu.top + row),
    onWheel: (rows) => menu.moveTo(menu.index + rows),
  };
}

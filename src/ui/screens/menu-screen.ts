import { menuPane } from "../draw/menu.ts";
import type { Menu } from "../state/menu.ts";
import type { StyledLine } from "../styled-line.ts";
import type { Screen } from "./screen.ts";

/** A list to choose from, with keys that act on the chosen item. */
export function menuScreen<Item>(
  title: string,
  section: Screen["section"],
  menu: Menu<Item>,
  describe: (item: Item, columns: number) => StyledLine,
  actions: Screen["actions"],
): Screen {
  return {
    title,
    section,
    actions,
    panes: (area) => [menuPane(menu, { ...area, left: 0 }, describe)],
    move: (motion) => menu.move(motion),
  };
}

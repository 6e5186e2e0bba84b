import { pagerPane } from "../draw/pager.ts";
import { type Motion, rowsOf } from "../state/motion.ts";
import { Pager, type PagerText } from "../state/pager.ts";
import type { Pane } from "../terminal/pane.ts";
import type { Area, Screen, ScreenAction } from "./screen.ts";

/** A text to page through, such as the help or a command's output. */
export class TextScreen implements Screen {
  readonly pager: Pager;
  readonly actions: readonly ScreenAction[] = [];

  constructor(
    readonly title: string,
    text: PagerText,
  ) {
    this.pager = new Pager(text);
  }

  panes(area: Area): Pane[] {
    return [pagerPane(this.pager, { ...area, left: 0 })];
  }

  move(motion: Motion): void {
    this.pager.scroll(rowsOf(motion, this.pager.size.height));
  }
}

import type { ReaderContext, Work } from "../context.ts";
import type { Motion } from "../state/motion.ts";
import type { Pager } from "../state/pager.ts";
import type { Pane } from "../terminal/pane.ts";

/** A key of one screen, which the bottom line shows. */
export interface Action {
  key: string;
  /** Without one, the bottom line leaves the key out. */
  label?: string;
  run: Work;
}

/** The rows between the top line and the bottom lines. */
export interface Area {
  top: number;
  bottom: number;
}

/** Something that takes the place of the list for a while. The keys that move, search and go back still work. */
export interface Screen {
  readonly title: string;
  readonly actions: readonly Action[];
  /** What the bottom line calls going back, if not "back". */
  readonly backLabel?: string;
  /** Its text, if it has one to search. */
  readonly pager?: Pager;
  panes(area: Area): Pane[];
  move(motion: Motion): void;
  /** Called when the user goes back. False keeps the screen open. */
  mayClose?(context: ReaderContext): Promise<boolean> | boolean;
  /** Set while text is being edited. `press` says whether it used the key. */
  readonly editor?: { press(key: string): boolean; paste(text: string): void };
}

/** The screens that are open. The last covers the list and the others. */
export class Screens {
  private stack: Screen[] = [];

  get top(): Screen | undefined {
    return this.stack.at(-1);
  }

  /** Whether one holds work that would be lost if it were closed without asking. */
  get holdWork(): boolean {
    return this.stack.some((screen) => screen.mayClose);
  }

  open(screen: Screen): void {
    this.stack.push(screen);
  }

  close(screen: Screen): void {
    this.stack = this.stack.filter((other) => other !== screen);
  }

  closeAll(): void {
    this.stack = [];
  }
}

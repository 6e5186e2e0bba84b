import type { Section } from "../../commands/prompt/keymap.ts";
import type { ReaderContext, TaskBody } from "../context.ts";
import type { Motion } from "../state/motion.ts";
import type { Pager } from "../state/pager.ts";
import type { TerminalModes } from "../terminal/modes.ts";
import type { Pane } from "../terminal/pane.ts";

/** A command that only one screen has. That screen's section of tmh.keys binds it. */
export interface ScreenAction {
  name: string;
  /** Its hint on the bottom line. An action with no label has no hint. */
  label?: string;
  run: TaskBody;
}

/** The rows between the top line and the bottom lines. */
export interface Area {
  top: number;
  bottom: number;
}

/** Takes all of the terminal's input, the mouse included, for a program that runs in a pane. */
export interface InputCapture {
  /** `key` is the name of `sequence`, if it has one. */
  input(key: string | undefined, sequence: string): void;
  paste(text: string): void;
  readonly modes: TerminalModes;
  /** The keys that the program does not get, for the top line. */
  readonly hint: string;
}

/** A view that temporarily replaces the list. Commands declared `onAnyScreen` still work in it. */
export interface Screen {
  readonly title: string;
  readonly section?: Section;
  readonly actions: readonly ScreenAction[];
  /** What the bottom line calls going back, if not "back". */
  readonly backLabel?: string;
  /** Its text, if it has one to search. */
  readonly pager?: Pager;
  /** Set if it takes only the folder pane's place, and the list stays beside it. */
  readonly isSidebar?: boolean;
  panes(area: Area): Pane[];
  move(motion: Motion): void;
  /** Called for a digit that is not bound. */
  startNumber?(context: ReaderContext, digit: string): Promise<void>;
  /** Called when the user goes back. False keeps the screen open. */
  mayClose?(context: ReaderContext): Promise<boolean> | boolean;
  /** Set while text is being edited. `press` says whether it used the key. */
  readonly editor?: { press(key: string): boolean; paste(text: string): void };
  /** Such a screen has no bottom line. Prompts, notices and other screens wait until the user leaves it. */
  readonly capture?: InputCapture;
}

/** The screens that are open. The last covers the list and the others. */
export class Screens {
  private stack: Screen[] = [];

  get top(): Screen | undefined {
    return this.stack.at(-1);
  }

  /** Whether any screen must be asked before it is closed, because it may have unsaved edits. */
  get mayHaveUnsavedEdits(): boolean {
    return this.stack.some((screen) => screen.mayClose);
  }

  open(screen: Screen): void {
    // A screen that captures the input stays on top.
    if (this.top?.capture) this.stack.splice(-1, 0, screen);
    else this.stack.push(screen);
  }

  close(screen: Screen): void {
    this.stack = this.stack.filter((other) => other !== screen);
  }

  closeAll(): void {
    this.stack = [];
  }
}

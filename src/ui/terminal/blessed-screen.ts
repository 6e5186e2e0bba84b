// The only file that uses blessed, with all our workarounds for it. blessed switches the terminal's modes,
// tracks its size, positions the panes, names the keys and routes the mouse.

import { EventEmitter } from "node:events";
import type { Widgets } from "blessed";
import Program from "blessed/lib/program.js";
import Box from "blessed/lib/widgets/box.js";
import Screen from "blessed/lib/widgets/screen.js";
import type { Theme } from "../../terminfo/theme.ts";
import { fitLine } from "../styled-line.ts";
import type { Capabilities } from "./capabilities.ts";
import { Painter } from "./painter.ts";
import type { Pane, Point, Segment } from "./pane.ts";
import { PicturePainter } from "./picture-painter.ts";

/** The capabilities that blessed asks for, by its names and by terminfo's. */
const USED_CAPABILITIES = {
  smcup: "smcup",
  rmcup: "rmcup",
  keypad_xmit: "smkx",
  keypad_local: "rmkx",
  civis: "civis",
  cnorm: "cnorm",
  cup: "cup",
  clear: "clear",
};

const KEY_NAMES: Readonly<Record<string, string>> = {
  enter: "Enter",
  linefeed: "Enter",
  escape: "Esc",
  pageup: "PgUp",
  pagedown: "PgDn",
};

export const WHEEL_ROWS = 3;

/** The sequences that blessed decodes correctly: controls, Alt keys, xterm-style keys and mouse reports. */
const DECODABLE =
  /^(\x1b?.|\x1b(O|\[\[?|\[1;\d)[A-Za-d]|\x1b\[\d\d?(;\d)?[~$^]|\x1b\[M...|\x1b\[<[\d;]+[Mm])$/s;

function createProgram(terminal: Capabilities, input: EventEmitter): Program {
  // Inside tmux, blessed would run `tmux -V` for a feature that we don't use.
  const { TMUX } = process.env;
  delete process.env.TMUX;
  const program = new Program({ input, output: process.stdout, tput: false });
  if (TMUX !== undefined) process.env.TMUX = TMUX;

  // blessed's terminfo reader fails on ncurses' 32-bit files, so it gets ours. We never scroll, so no `csr`.
  const put = Object.entries(USED_CAPABILITIES).map(([theirs, ours]) => [
    theirs,
    (...parameters: number[]) => program._write(terminal.escape(ours, ...parameters)),
  ]);
  return Object.assign(program, {
    _tputSetup: true,
    tput: { strings: {}, numbers: {} },
    put: { ...Object.fromEntries(put), csr: () => {} },
    // Clicks and the wheel only: its default would report every movement.
    enableMouse: () => terminal.has("kmous") && program.setMouse({ vt200Mouse: true, sgrMouse: true }, true),
  });
}

function keyName({ name, ctrl, meta, shift }: Widgets.Events.IKeyEventArg): string {
  const modifiers = `${ctrl ? "C-" : ""}${meta ? "M-" : ""}`;
  if (name.length === 1) return modifiers + (shift ? name.toUpperCase() : name);
  return modifiers + (shift ? "S-" : "") + (KEY_NAMES[name] ?? name.charAt(0).toUpperCase() + name.slice(1));
}

export class BlessedScreen {
  private readonly input = new EventEmitter();
  private readonly program: Program;
  private readonly screen: Screen;
  private readonly painter: Painter;
  private readonly pictures: PicturePainter;
  private readonly boxes: Box[] = [];
  private panes: readonly Pane[] = [];
  private decodedKey: string | undefined;

  constructor(terminal: Capabilities, needsFrame: () => void) {
    this.pictures = new PicturePainter(terminal, needsFrame);
    this.painter = new Painter(terminal, this.pictures);
    this.program = createProgram(terminal, this.input);
    // Its cells hold neither dim nor italic, and it miscounts emoji: our painter draws instead.
    Screen.prototype.render = () => {};
    Box.prototype.parseContent = () => false;
    Screen.prototype.alloc = () => {
      this.painter.invalidate();
      this.program._write(this.pictures.removeAll() + terminal.escape("clear"));
    };
    this.screen = new Screen({ program: this.program, autoPadding: false });
    this.program.on("resize", needsFrame);
    this.program.on("keypress", (_character, key: Widgets.Events.IKeyEventArg) => {
      // Enter comes twice, first as "enter" and then as "return".
      if (key.name && key.name !== "undefined") this.decodedKey ??= keyName(key);
    });
  }

  enter(): void {
    this.screen.enter();
    this.program.enableMouse();
  }

  leave(): void {
    this.write(this.pictures.removeAll());
    this.screen.leave();
  }

  /** Clears the screen, so that the next frame is painted whole. */
  clear(): void {
    this.screen.alloc();
  }

  /** Makes the next frame paint every row, with no clearing that would flicker. */
  repaint(): void {
    this.painter.invalidate();
  }

  write(text: string): void {
    this.program._write(text);
    this.program.flush();
  }

  /** The name of the key that sent `sequence`. A mouse report has none, and goes to the pane under it. */
  decode(sequence: string): string | undefined {
    // blessed would split a surrogate pair.
    if (!/^[\x00-\x20\x7f]/.test(sequence)) return sequence;
    // blessed would decode any other sequence as several keys.
    if (!DECODABLE.test(sequence)) return undefined;
    this.decodedKey = undefined;
    this.input.emit("data", Buffer.from(sequence));
    return this.decodedKey;
  }

  render(panes: readonly Pane[], theme: Theme): void {
    const { rows: height, cols: width } = this.screen;
    const rows: Segment[][] = Array.from({ length: height }, () => []);
    let caret: Point | undefined;
    this.panes = panes;
    for (const box of this.boxes.slice(panes.length)) box.hidden = true;

    const placed = panes
      .map((pane, index) => ({ pane, ...this.placeBox(index, pane) }))
      .filter(({ xi, xl, yi, yl }) => xi >= 0 && yi >= 0 && xl > xi && yl > yi);
    for (const { pane, xi, xl, yi, yl } of placed) pane.layOut?.({ width: xl - xi, height: yl - yi });

    for (const { pane, xi, xl, yi, yl } of placed) {
      const drawing = pane.draw({ width: xl - xi, height: yl - yi });
      for (let y = yi; y < yl; y++) {
        // Writing in the very last cell would scroll some terminals.
        const end = Math.min(xl, y === height - 1 ? width - 1 : width);
        rows[y]?.push({ x: xi, line: fitLine(drawing.lines[y - yi] ?? [], end - xi), style: pane.style });
      }
      if (drawing.caret) caret = { x: xi + drawing.caret.x, y: yi + drawing.caret.y };
    }
    this.painter.setTheme(theme);
    this.write(this.painter.paint(rows, caret));
  }

  private placeBox(index: number, pane: Pane): Pick<Widgets.PositionCoords, "xi" | "xl" | "yi" | "yl"> {
    this.boxes[index] ??= this.createBox(index);
    const box = Object.assign(this.boxes[index], { hidden: false, position: pane.bounds });
    const [xi, yi] = [Number(box.aleft), Number(box.atop)];
    // blessed finds the box under the mouse by `lpos`.
    return Object.assign(box, { lpos: { xi, yi, xl: xi + Number(box.width), yl: yi + Number(box.height) } })
      .lpos;
  }

  private createBox(index: number): Box {
    const box = new Box({ parent: this.screen, autoFocus: false });
    box.on("wheelup", () => this.panes[index]?.onWheel?.(-WHEEL_ROWS));
    box.on("wheeldown", () => this.panes[index]?.onWheel?.(WHEEL_ROWS));
    box.on("mousedown", ({ x, y }) => this.panes[index]?.onClick?.(y - box.lpos.yi, x - box.lpos.xi));
    return box;
  }
}

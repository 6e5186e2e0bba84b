// Asks the terminal how it draws pictures. terminfo does not say.
import type { Graphics, PixelSize } from "../../picture/ipc.ts";
import { windowPixels } from "../../system/window-pixels.ts";
import { colorCount, hasTrueColor } from "../../terminfo/styles.ts";
import type { Capabilities } from "./capabilities.ts";
import type { Size } from "./pane.ts";

/** After this time the terminal is taken to have no graphics, until a later answer says otherwise. */
const ANSWER_WAIT_MS = 500;
const ASSUMED_CELL: PixelSize = { width: 8, height: 16 };
/** A larger picture would take too long to write to the terminal. */
const LARGEST: PixelSize = { width: 1200, height: 900 };
const MAX_SIXEL_COLORS = 256;
const TRUE_COLORS = 2 ** 24;

/** The device attributes come last. Every terminal answers that query, so its answer ends the others. */
const QUERIES = {
  kitty: { ask: "\x1b_Gi=1,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\", answer: /^\x1b_G[^;]*;?(OK)?/ },
  version: { ask: "\x1b[>0q", answer: /^\x1bP>\|(\w*)/ },
  iterm2Cell: {
    ask: "\x1b]1337;ReportCellSize\x1b\\",
    answer: /^\x1b\]1337;ReportCellSize=([\d.]+);([\d.]+);?([\d.]+)?/,
  },
  cellPixels: { ask: "\x1b[16t", answer: /^\x1b\[6;(\d+);(\d+)t/ },
  textPixels: { ask: "\x1b[14t", answer: /^\x1b\[4;(\d+);(\d+)t/ },
  sixelColors: { ask: "\x1b[?1;1;0S", answer: /^\x1b\[\?1;(?:0;(\d+)|[\d;]*)S/ },
  sixelPixels: { ask: "\x1b[?2;1;0S", answer: /^\x1b\[\?2;(?:0;(\d+);(\d+)|[\d;]*)S/ },
  attributes: { ask: "\x1b[c", answer: /^\x1b\[\?([\d;]*)c/ },
};
type QueryName = keyof typeof QUERIES;
/** The groups of each answer's pattern. */
type Answers = Partial<Record<QueryName, (string | undefined)[]>>;

const SIXEL_ATTRIBUTE = "4";
const SPEAKS_ITERM2 = /^(iTerm2|WezTerm|mintty)$/;

/** Undefined for a size that no cell has. Some terminals answer with zeros. */
function cellSize(width: number, height: number): PixelSize | undefined {
  const isPlausible = [width, height].every((side) => side >= 2 && side <= 256);
  return isPlausible ? { width: Math.floor(width), height: Math.floor(height) } : undefined;
}

function cellOf(
  { cellPixels = [], textPixels = [], iterm2Cell = [] }: Answers,
  window: Size,
): PixelSize | undefined {
  const scale = Number(iterm2Cell[2] ?? 1);
  const cellIn = ({ width, height }: PixelSize): PixelSize | undefined =>
    cellSize(width / window.width, height / window.height);
  return (
    cellSize(Number(iterm2Cell[1]) * scale, Number(iterm2Cell[0]) * scale) ??
    cellSize(Number(cellPixels[1]), Number(cellPixels[0])) ??
    cellIn({ width: Number(textPixels[1]), height: Number(textPixels[0]) }) ??
    // Debian's xterm is set to answer none of those.
    cellIn(windowPixels())
  );
}

/** Undefined if the terminal has no protocol for pictures. */
function graphicsOf(answers: Answers, window: Size): Graphics | undefined {
  const { kitty = [], version: [name = ""] = [], attributes: [features = ""] = [] } = answers;
  if (name === "tmux") return undefined;
  const cell = cellOf(answers, window);
  const common = { largest: LARGEST, colors: TRUE_COLORS };
  if (answers.iterm2Cell || SPEAKS_ITERM2.test(name))
    return { ...common, protocol: "iterm2", cell: cell ?? ASSUMED_CELL };
  // Only iTerm2's protocol takes a size in cells. With the others, a wrong guess would cover the text.
  if (!cell) return undefined;
  if (kitty[0]) return { ...common, protocol: "kitty", cell };
  if (!features.split(";").slice(1).includes(SIXEL_ATTRIBUTE)) return undefined;
  const atMost = (limit: number, answer: string | undefined): number =>
    Math.min(limit, Number(answer) || limit);
  const [width, height] = answers.sixelPixels ?? [];
  return {
    protocol: "sixel",
    cell,
    largest: { width: atMost(LARGEST.width, width), height: atMost(LARGEST.height, height) },
    colors: atMost(MAX_SIXEL_COLORS, answers.sixelColors?.[0]),
  };
}

interface QueryHandlers {
  send(query: string): void;
  size(): Size;
  answered(): void;
}

export class GraphicsQuery {
  /** Half blocks, until the terminal answers to something better. */
  current: Graphics;
  /** Set while an answer is awaited. */
  pending: Promise<void> | undefined;
  private stopWaiting: (() => void) | undefined;
  private askedAt: Size | undefined;
  private readonly answers: Answers = {};

  constructor(
    private readonly terminal: Capabilities,
    private readonly handlers: QueryHandlers,
  ) {
    const { terminfo } = terminal;
    const colors = hasTrueColor(terminfo) ? TRUE_COLORS : colorCount(terminfo);
    this.current = { protocol: "blocks", cell: ASSUMED_CELL, largest: LARGEST, colors };
  }

  /** Asks the first time, and again if the window's size has changed, since the font's may have. */
  ask(): void {
    const { terminal, askedAt } = this;
    if (this.pending || terminal.isMultiplexer || !terminal.isAnsi || !terminal.ignoresUnknownOsc) return;
    const size = this.handlers.size();
    const isResized = size.width !== askedAt?.width || size.height !== askedAt.height;
    if (askedAt && (!isResized || this.current.protocol === "blocks")) return;
    this.askedAt = size;
    const timer = setTimeout(() => this.stopWaiting?.(), ANSWER_WAIT_MS);
    this.pending = new Promise((resolve) => {
      this.stopWaiting = () => {
        clearTimeout(timer);
        this.pending = undefined;
        resolve();
        this.handlers.answered();
      };
    });
    this.handlers.send(Object.values(QUERIES).reduce((all, { ask }) => all + ask, ""));
  }

  /** Whether this input is an answer, however late. */
  takeAnswer(sequence: string): boolean {
    if (!this.askedAt) return false;
    const name = (Object.keys(QUERIES) as QueryName[]).find((name) => QUERIES[name].answer.test(sequence));
    if (!name) return false;
    this.answers[name] = QUERIES[name].answer.exec(sequence)?.slice(1);
    if (name === "attributes") {
      this.current = graphicsOf(this.answers, this.askedAt) ?? this.current;
      this.stopWaiting?.();
    }
    return true;
  }
}

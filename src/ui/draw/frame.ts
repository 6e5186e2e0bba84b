import { safeLine } from "../../text/safe.ts";
import type { TaskBody } from "../context.ts";
import { conversationPane } from "../conversation/pane.ts";
import { messageLabels, messagePane, messagePanes } from "../message/panes.ts";
import type { Reader } from "../reader.ts";
import type { Area, Screens } from "../screens/screen.ts";
import { arrangementFor } from "../state/layout.ts";
import { justify, lineWidth, type Style, type StyledLine, span } from "../styled-line.ts";
import type { Pane, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { hintLine, noticeLines, progressLine } from "./bottom-line.ts";
import { FolderPane, folderPaneWidth, sidebarWidth } from "./folders.ts";
import { hintsFor } from "./hints.ts";
import { ListLayout } from "./list.ts";
import { dividerPane } from "./pager.ts";
import { drawChoices, drawPrompt } from "./prompt.ts";
import { capturedTopLine, statusLine } from "./top-line.ts";

/** With fewer rows, an open message hides the list. */
const MIN_ROWS_FOR_BOTH = 8;
/** Beside the list, a message has room for a line of 80 columns and a level or two of quoting. */
const MESSAGE_COLUMNS = 88;

const PANE_STYLES = {
  normal: theme.normal,
  top: { ...theme.normal, ...theme.top },
  bottom: { ...theme.normal, ...theme.bottom },
  folders: { ...theme.normal, ...theme.folders },
};

function styled(panes: readonly Pane[], style: Style): Pane[] {
  return panes.map((pane) => ({ style, ...pane }));
}

/** Arranges the reader's state as panes. */
export class Frame {
  readonly listLayout = new ListLayout();
  private readonly folders: FolderPane;

  /** `run` queues the work for a mouse event. */
  constructor(
    private readonly reader: Reader,
    private readonly screens: Screens,
    private readonly run: (work: TaskBody) => void,
  ) {
    this.folders = new FolderPane(reader);
  }

  panes(size: Size): Pane[] {
    const bottom = this.screens.top?.capture ? { rows: 0, panes: [] } : this.bottomPanes(size);
    const area = { top: 1, bottom: bottom.rows };
    const bottomPanes = styled(bottom.panes, PANE_STYLES.bottom);
    if (size.height <= bottom.rows + 1) return bottomPanes;
    return [
      ...styled(this.middlePanes(area, size), PANE_STYLES.normal),
      ...styled([this.topPane(size)], PANE_STYLES.top),
      ...bottomPanes,
    ];
  }

  private middlePanes(area: Area, size: Size): Pane[] {
    const screen = this.screens.top;
    if (!screen) {
      const left = folderPaneWidth(size.width);
      return [...(left > 0 ? [this.folderPane(area, left)] : []), ...this.mainPanes(area, size, left)];
    }
    const own = screen.panes(area).map((pane) => this.withQueuedMouse(pane));
    if (!screen.isSidebar) return own;
    const width = sidebarWidth(size.width);
    const beside = width < size.width ? this.mainPanes(area, size, width) : [];
    return [
      ...own.map((pane) => ({ ...pane, bounds: { ...pane.bounds, width }, style: PANE_STYLES.folders })),
      ...beside.map((pane) => ({ ...pane, onClick: () => this.run(() => this.screens.close(screen)) })),
    ];
  }

  /** Queues a pane's mouse events in order with the keys. */
  private withQueuedMouse(pane: Pane): Pane {
    return {
      ...pane,
      onClick: (row, column) => this.run(() => pane.onClick?.(row, column)),
      onWheel: (rows) => this.run(() => pane.onWheel?.(rows)),
    };
  }

  private topPane(size: Size): Pane {
    const { width } = size;
    const screen = this.screens.top;
    const bounds = { top: 0, height: 1 };
    if (screen?.capture) {
      const { title, capture } = screen;
      return { bounds, draw: () => ({ lines: [capturedTopLine(this.reader, title, capture.hint, width)] }) };
    }
    if (screen) {
      const position = (): StyledLine =>
        screen.pager ? [span(`${screen.pager.percent}% `, theme.faint)] : [];
      const title = [span(` ${safeLine(screen.title)}`, theme.strong)];
      return { bounds, draw: () => ({ lines: [justify(title, position(), width)] }) };
    }
    const helpKey = this.reader.keyFor("keys");
    const help = helpKey ? [span(`${helpKey} help `, theme.faint)] : [];
    const { message, page, layout } = this.reader;
    const hasRule = arrangementFor(layout, size) === "split";
    const labels = (): StyledLine => {
      const ofPage = page?.isComplete && page.length > 0 ? [`${page.index + 1} of ${page.length}`] : [];
      const texts = message && !hasRule ? messageLabels(message) : ofPage;
      return texts.map((label) => span(`${label}  `, theme.faint));
    };
    return {
      bounds,
      draw: () => {
        const right = [...labels(), ...help];
        return { lines: [justify(statusLine(this.reader, width, lineWidth(right)), right, width)] };
      },
      onClick: (_row, column) => {
        if (column >= width - lineWidth(help)) this.run((context) => context.runLine("keys"));
      },
    };
  }

  private bottomPanes({ width, height }: Size): { rows: number; panes: Pane[] } {
    const [prompt] = this.reader.prompts;
    if (!prompt) {
      const lines = this.bottomLines(width).slice(0, height);
      return {
        rows: lines.length,
        panes: [{ bounds: { bottom: 0, height: lines.length }, draw: () => ({ lines }) }],
      };
    }
    const panes: Pane[] = [{ bounds: { bottom: 0, height: 1 }, draw: () => drawPrompt(prompt, width) }];
    if (prompt.choices.length > 0)
      panes.push({ bounds: { bottom: 1, height: 1 }, draw: () => drawChoices(prompt, width) });
    return { rows: panes.length, panes };
  }

  private bottomLines(width: number): StyledLine[] {
    const { notice, tasks } = this.reader;
    const slow = [...tasks].findLast((task) => task.slow);
    if (slow && !(notice && slow.kind === "background")) return [progressLine(slow.progress)];
    return notice
      ? noticeLines(notice, width)
      : [hintLine(hintsFor(this.reader, this.screens.top), width - 1)];
  }

  private mainPanes(area: Area, size: Size, left: number): Pane[] {
    const { message, page } = this.reader;
    if (page) return [this.withQueuedMouse(conversationPane(page, { ...area, left }))];
    if (!message) return [this.listPane({ ...area, left })];
    const text = (bounds: Pane["bounds"]): Pane => this.withQueuedMouse(messagePane(message, bounds));
    const arrangement = arrangementFor(this.reader.layout, size);
    if (arrangement === "beside") {
      const room = size.width - left;
      const width = Math.max(Math.floor(room / 3), Math.min(room - MESSAGE_COLUMNS, Math.floor(room / 2)));
      const divider = dividerPane({ ...area, left: left + width });
      return [this.listPane({ ...area, left, width }), divider, text({ ...area, left: left + width + 1 })];
    }
    if (size.height < MIN_ROWS_FOR_BOTH) return [text({ ...area, left })];
    // The message's own row stays in view, since that shows its number and its marks.
    const height = arrangement === "full" ? 1 : Math.floor((size.height - 2) / 3);
    const list = this.listPane({ top: area.top, height, left });
    if (arrangement === "full") return [list, text({ ...area, top: area.top + height, left })];
    const label = `${this.reader.open.current?.number}`;
    const below = messagePanes(message, { ...area, top: area.top + height }, left, label);
    return [list, ...below.map((pane) => this.withQueuedMouse(pane))];
  }

  private listPane(bounds: Pane["bounds"]): Pane {
    const { open, settings, message } = this.reader;
    const { list } = open;
    const click = (index: number): TaskBody => {
      if (index === list.index) return (context) => context.runLine("read");
      return () => index < list.rows.length && list.moveTo(index);
    };
    return {
      bounds,
      layOut: (size) => this.listLayout.layOut(open, settings.lister, size),
      draw: (size) => this.listLayout.draw(open, size),
      onClick: (row) => this.run(click(open.top + row)),
      // With a message open, moving the cursor would open each message and mark it seen.
      onWheel: (rows) => this.run(() => (message ? open.scrollViewport(rows) : open.scroll(rows))),
    };
  }

  private folderPane(area: Area, width: number): Pane {
    const { folders } = this;
    return {
      bounds: { ...area, left: 0, width },
      style: PANE_STYLES.folders,
      layOut: (size) => folders.layOut(size),
      draw: (size) => folders.draw(size),
      onClick: (row, column) =>
        this.run(async (context) => {
          const line = folders.click(row, column);
          if (line) await context.runLine(line);
        }),
      onWheel: (rows) => this.run(() => folders.scroll(rows)),
    };
  }
}

import { quoteWord } from "../../commands/prompt/syntax.ts";
import { safeLine } from "../../text/safe.ts";
import type { Work } from "../context.ts";
import { type Line, span, spread } from "../line.ts";
import type { OpenMessage } from "../message/open-message.ts";
import type { Reader } from "../reader.ts";
import type { Area, Screens } from "../screens/screen.ts";
import { clamp } from "../state/motion.ts";
import type { Pane, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { hintLine, noticeLines, progressLine } from "./bottom-line.ts";
import { drawFolders, type FolderRow, folderPaneWidth } from "./folders.ts";
import { hintsFor } from "./hints.ts";
import { ListDrawer } from "./list.ts";
import { drawPager, drawRule } from "./pager.ts";
import { drawChoices, drawPrompt } from "./prompt.ts";
import { statusLine } from "./top-line.ts";

/** Below this, an open message takes the list's rows too. */
const MIN_ROWS_FOR_BOTH = 8;

/** Arranges the reader's state as panes. */
export class Frame {
  private readonly listDrawer = new ListDrawer();
  /** How far the wheel has turned the folder pane from the open folder. */
  private folderScroll = 0;

  /** `run` takes what a click or the wheel asks for. */
  constructor(
    private readonly reader: Reader,
    private readonly screens: Screens,
    private readonly run: (work: Work) => void,
  ) {}

  panes(size: Size): Pane[] {
    const bottom = this.bottomPanes(size);
    const area = { top: 1, bottom: bottom.rows };
    if (size.height <= bottom.rows + 1) return bottom.panes;
    const middle = this.screens.top?.panes(area) ?? this.mainPanes(area, size);
    return [...middle, this.topPane(), ...bottom.panes];
  }

  private topPane(): Pane {
    const screen = this.screens.top;
    const helpKey = this.reader.keyFor("keys");
    const draw = (width: number): Line => {
      if (!screen)
        return spread(
          statusLine(this.reader, width),
          helpKey ? [span(`${helpKey} help `, theme.faint)] : [],
          width,
        );
      const position = screen.pager ? [span(`${screen.pager.percent}% `, theme.faint)] : [];
      return spread([span(` ${safeLine(screen.title)}`, theme.strong)], position, width);
    };
    return { place: { top: 0, height: 1 }, draw: ({ width }) => ({ lines: [draw(width)] }) };
  }

  private bottomPanes({ width, height }: Size): { rows: number; panes: Pane[] } {
    const [prompt] = this.reader.prompts;
    if (!prompt) {
      const lines = this.bottomLines(width).slice(0, height);
      return {
        rows: lines.length,
        panes: [{ place: { bottom: 0, height: lines.length }, draw: () => ({ lines }) }],
      };
    }
    const panes: Pane[] = [{ place: { bottom: 0, height: 1 }, draw: () => drawPrompt(prompt, width) }];
    if (prompt.choices.length > 0)
      panes.push({ place: { bottom: 1, height: 1 }, draw: () => drawChoices(prompt, width) });
    return { rows: panes.length, panes };
  }

  private bottomLines(width: number): Line[] {
    const { notice, tasks } = this.reader;
    const slow = [...tasks].findLast((task) => task.slow);
    if (slow && !(notice && slow.kind === "background")) return [progressLine(slow.progress)];
    return notice
      ? noticeLines(notice, width)
      : [hintLine(hintsFor(this.reader, this.screens.top), width - 1)];
  }

  private mainPanes(area: Area, size: Size): Pane[] {
    const { message } = this.reader;
    const left = folderPaneWidth(size.width);
    const folders = left > 0 ? [this.folderPane(area, left)] : [];
    if (!message) return [...folders, this.listPane({ ...area, left })];
    const listRows = size.height < MIN_ROWS_FOR_BOTH ? 0 : Math.floor((size.height - 2) / 3);
    const list = this.listPane({ top: area.top, height: listRows, left });
    return [...folders, list, ...this.messagePanes(message, { ...area, top: area.top + listRows }, left)];
  }

  private listPane(place: Pane["place"]): Pane {
    const { open, settings } = this.reader;
    const { list } = open;
    const click = (index: number): Work => {
      if (index === list.index) return (context) => context.runLine("read");
      return () => index < list.rows.length && list.moveTo(index);
    };
    return {
      place,
      draw: (size) => this.listDrawer.draw(open, settings.lister, size),
      onClick: (row) => this.run(click(list.top + row)),
      // With a message open, each step of the cursor would open another and mark it seen.
      onWheel: (rows) =>
        this.run(() => (this.reader.message ? this.reader.message.pager.scroll(rows) : list.scroll(rows))),
    };
  }

  private messagePanes(message: OpenMessage, { top, bottom }: Area, left: number): Pane[] {
    const { pager, detail, readable } = message;
    const form = detail === "message" ? (readable.showsHtml ? ["HTML"] : []) : [detail];
    const text: Pane = {
      place: { top: top + 1, bottom, left },
      draw(size) {
        message.fitTo(size.width);
        return drawPager(pager, size);
      },
      onWheel: (rows) => this.run(() => pager.scroll(rows)),
    };
    const labels = (): string[] => [...form, `${this.reader.open.list.cursor}`, `${pager.percent}%`];
    // The rule comes second, since its percentage depends on the text's size.
    return [text, { place: { top, height: 1, left }, draw: ({ width }) => drawRule(width, labels()) }];
  }

  private folderPane(area: Area, width: number): Pane {
    const { open, unseenByFolder } = this.reader;
    const counts = new Map(unseenByFolder).set(open.folder.name, open.unseen.size);
    const all = [...counts].map(
      ([name, unseen]): FolderRow => ({ name, unseen, isOpen: name === open.folder.name }),
    );
    let shown: FolderRow[] = [];
    return {
      place: { ...area, left: 0, width },
      draw: (size) => {
        const centred = all.findIndex(({ isOpen }) => isOpen) - Math.floor(size.height / 2);
        const resting = clamp(centred, 0, all.length - size.height);
        const top = clamp(resting + this.folderScroll, 0, all.length - size.height);
        this.folderScroll = top - resting;
        shown = all.slice(top, top + size.height);
        return drawFolders(shown, size);
      },
      onClick: (row) => {
        const folder = shown[row];
        this.folderScroll = 0;
        if (folder && !folder.isOpen)
          this.run((context) => context.runLine(`change-folder ${quoteWord(`+${folder.name}`)}`));
      },
      onWheel: (rows) => {
        this.folderScroll += rows;
      },
    };
  }
}

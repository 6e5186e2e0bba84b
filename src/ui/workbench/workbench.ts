import { existsSync } from "node:fs";
import { join } from "node:path";
import { explainOrThrow, UserError } from "../../base/errors.ts";
import { previewTemplate, type TemplateName } from "../../compose/template/preview.ts";
import { traceFormat } from "../../format/trace.ts";
import { Lister } from "../../mail/rows/lister.ts";
import type { MessageLocation } from "../../store/reference.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { safeText } from "../../text/safe.ts";
import { wrapLine } from "../../text/wrap.ts";
import type { ReaderContext } from "../context.ts";
import { GUTTER, ListLayout } from "../draw/list.ts";
import { menuPane } from "../draw/menu.ts";
import type { Area, Screen, ScreenAction } from "../screens/screen.ts";
import { Menu } from "../state/menu.ts";
import type { Motion } from "../state/motion.ts";
import { LinePrompt } from "../state/prompts.ts";
import { applyEditKey, insertText, moveByLine } from "../state/text-edit.ts";
import { lineWidth, type StyledLine, span } from "../styled-line.ts";
import type { Drawing, Pane, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { SourceDrawer } from "./draw-source.ts";
import { type FormatBuffer, formatBuffers } from "./format-buffer.ts";
import { functionAtCaret, functionsScreen, traceScreen } from "./reference.ts";

const MENU_COLUMNS = 22;

const NEW_FILE_MODE = 0o644;

/** Asks for a name, and saves the format under it in the mail directory. */
async function saveBuffer(context: ReaderContext, buffer: FormatBuffer): Promise<void> {
  const { store, reader } = context;
  if (buffer.error) throw new UserError(`not saved, since it has an error: ${buffer.error.message}`);
  const name = (
    await context.prompt(new LinePrompt("Save in the mail directory as: ", { initial: buffer.name }))
  )?.trim();
  if (!name) return;
  if (name.includes("/")) throw new UserError("give a name with no / in it");
  const path = join(store.root, name);
  if (path === store.context.path) throw new UserError(`${path} is MH's context file`);
  if (existsSync(path) && path !== buffer.path && !(await context.confirm(`Replace ${path}?`))) return;
  replaceFile(path, Buffer.from(buffer.edit.text), NEW_FILE_MODE);
  buffer.markSaved(name, path);
  reader.say(`Saved ${path}.`);
}

/** The format workbench: a preview of the folder above, and the list of formats or the editor below. */
export class Workbench implements Screen {
  private readonly menu: Menu<FormatBuffer>;
  private readonly listLayout = new ListLayout();
  private templatePreview: Drawing | undefined;
  private readonly sourceDrawer = new SourceDrawer();
  private lister: Lister;
  private isEditing = false;

  constructor(private readonly context: ReaderContext) {
    const { settings } = context.reader;
    const { buffers, current } = formatBuffers(context.store, settings.listChoice);
    this.menu = new Menu(buffers);
    this.menu.moveTo(current);
    this.lister = settings.lister;
  }

  get title(): string {
    const { path, name, isChanged } = this.buffer;
    return `Workbench: ${path ?? name}${isChanged ? " (changed)" : ""}`;
  }

  get section(): Screen["section"] {
    return this.isEditing ? "editing" : "workbench";
  }

  get actions(): ScreenAction[] {
    const { list } = this.context.reader.open;
    const shared: ScreenAction[] = [
      { name: "save", label: "save", run: (context) => saveBuffer(context, this.buffer) },
      { name: "trace", label: "trace", run: () => this.trace() },
      { name: "functions", label: "functions", run: () => this.showFunctions() },
      { name: "next-message", label: "next message", run: () => list.moveTo(list.index + 1) },
      { name: "previous-message", run: () => list.moveTo(list.index - 1) },
    ];
    const toggleEditing = (): void => {
      this.isEditing = !this.isEditing;
    };
    if (this.isEditing)
      return [...shared, { name: "stop-editing", label: "stop editing", run: toggleEditing }];
    return [
      { name: "use", label: "use", run: (context) => this.use(context) },
      { name: "edit", label: "edit", run: toggleEditing },
      ...shared,
    ];
  }

  get editor(): Screen["editor"] {
    if (!this.isEditing) return undefined;
    return {
      press: (key) => this.type(key),
      paste: (text) => this.buffer.change(insertText(this.buffer.edit, text)),
    };
  }

  move(motion: Motion): void {
    this.menu.move(motion);
  }

  async mayClose(context: ReaderContext): Promise<boolean> {
    const changed = this.menu.items.filter(({ isChanged }) => isChanged).map(({ name }) => name);
    return changed.length === 0 || context.confirm(`Leave without saving ${changed.join(", ")}?`);
  }

  panes({ top, bottom }: Area): Pane[] {
    const previewRows = Math.floor((this.context.host.terminal.rows - top - bottom) * 0.4);
    const lower = { top: top + previewRows + 1, bottom };
    const source: Pane = {
      bounds: { ...lower, left: this.isEditing ? 0 : MENU_COLUMNS },
      draw: (size) => this.sourceDrawer.draw(this.buffer, size, this.isEditing),
    };
    const describe = ({ name, isChanged }: FormatBuffer): StyledLine => [
      span(isChanged ? `${name} *` : name),
    ];
    return [
      {
        bounds: { top, height: previewRows },
        layOut: (size) => this.layOutPreview(size),
        draw: (size) => this.templatePreview ?? this.listLayout.draw(this.context.reader.open, size),
      },
      { bounds: { top: top + previewRows, height: 1 }, draw: ({ width }) => this.drawRule(width) },
      ...(this.isEditing ? [] : [menuPane(this.menu, { ...lower, left: 0, width: MENU_COLUMNS }, describe)]),
      source,
    ];
  }

  private get buffer(): FormatBuffer {
    return this.menu.chosen;
  }

  private type(key: string): boolean {
    const { edit } = this.buffer;
    let next = applyEditKey(edit, key);
    if (key === "Enter") next = insertText(edit, "\n");
    else if (key === "Tab") next = insertText(edit, "\t");
    else if (key === "Up" || key === "C-p") next = moveByLine(edit, -1);
    else if (key === "Down" || key === "C-n") next = moveByLine(edit, 1);
    if (next) this.buffer.change(next);
    return next !== undefined;
  }

  private layOutPreview(size: Size): void {
    const { open, settings } = this.context.reader;
    const { template, lastCompiled } = this.buffer;
    if (!lastCompiled) {
      this.templatePreview = { lines: [] };
    } else if (template) {
      this.templatePreview = this.previewDraft(template, lastCompiled.source, size);
    } else {
      this.templatePreview = undefined;
      if (this.lister.format !== lastCompiled.format)
        this.lister = new Lister(lastCompiled.format, settings.host);
      this.listLayout.layOut(open, this.lister, size);
    }
  }

  private previewDraft(template: TemplateName, source: string, size: Size): Drawing {
    try {
      const { folder, number } = this.current();
      const draft = previewTemplate(this.context, template, source, folder.message(number));
      return {
        lines: safeText(draft)
          .split("\n")
          .flatMap((line) => wrapLine(line, size.width - 1))
          .map((row) => [span(` ${row}`)]),
      };
    } catch (error) {
      return { lines: [[span(` ${explainOrThrow(error)}`, theme.error)]] };
    }
  }

  /** The rule shows the compile error, or else help for the function at the caret. */
  private drawRule(width: number): Drawing {
    const { error, edit } = this.buffer;
    const help = this.isEditing ? functionAtCaret(edit) : undefined;
    const line = [span("──", theme.border)];
    if (error) line.push(span(` ${error.message} `, theme.error));
    else if (help) line.push(span(` ${help.synopsis} `, theme.accent), span(`${help.help} `));
    return { lines: [[...line, span("─".repeat(Math.max(0, width - lineWidth(line))), theme.border)]] };
  }

  private current(): MessageLocation {
    const { current } = this.context.reader.open;
    if (!current) throw new UserError("there is no message to try it on");
    return current;
  }

  private trace(): void {
    const { reader, screens, host } = this.context;
    const { open, settings } = reader;
    const { lastCompiled, name } = this.buffer;
    if (!lastCompiled) throw new UserError("it has not compiled yet");
    const { columns } = host.terminal;
    const { folder, number } = this.current();
    const state = open.rowState(open.list.index, columns);
    const input = new Lister(lastCompiled.format, settings.host).input(
      folder,
      number,
      state,
      columns - GUTTER,
    );
    const steps = traceFormat(lastCompiled.format, settings.host, input);
    screens.open(traceScreen(`Trace of ${name} on message ${number}`, steps, columns));
  }

  private showFunctions(): void {
    const { screens, host } = this.context;
    const wanted = this.isEditing ? functionAtCaret(this.buffer.edit) : undefined;
    screens.open(functionsScreen(wanted, host.terminal.columns));
  }

  private async use(context: ReaderContext): Promise<void> {
    const { reader } = context;
    const { template, name, path, lastCompiled, isChanged, error } = this.buffer;
    if (template) throw new UserError(`${name} is used as soon as it is saved`);
    if (error || !lastCompiled) throw new UserError(`${name}: ${error?.message}`);
    if (!(await this.mayClose(context))) return;
    const isFile = path !== undefined && !isChanged;
    const form = context.store.findFile(name) === path ? name : (path ?? name);
    context.screens.close(this);
    reader.reloadSettings(isFile ? { form } : { format: lastCompiled.source });
    if (isFile) reader.say(`Using ${name}. To keep it, put "tmh: -form ${form}" in your profile.`);
  }
}

import { expect } from "vitest";
import { explain, UserError } from "../../src/base/errors.ts";
import { Pacer } from "../../src/base/pacer.ts";
import type { CommandContext } from "../../src/commands/core/context.ts";
import { runLine } from "../../src/commands/prompt/run-line.ts";
import { commandTable } from "../../src/commands/table.ts";
import type { Folder } from "../../src/store/folder.ts";
import { NumberSet } from "../../src/store/number-set.ts";
import type { Home } from "./home.ts";

/** Runs lines of the prompt on a home's real files, in this process, as a script would. */
export class Session {
  context: CommandContext;
  /** What the user will answer, in turn. */
  answers: boolean[] = [];
  questions: string[] = [];
  private printed = { out: "", err: "" };

  constructor(home: Home, extra: Partial<CommandContext> = {}) {
    const store = home.store();
    const warn = (message: string) => {
      this.printed.err += `${message}\n`;
    };
    const write = (data: string | Uint8Array) => {
      this.printed.out += Buffer.from(data).toString();
    };
    store.onWarning = warn;
    this.context = {
      store,
      out: { write, isTerminal: false, columns: 80 },
      pacer: new Pacer(),
      warn,
      async *input() {},
      interactive: false,
      ask: async () => undefined,
      confirm: async (question) => {
        this.questions.push(question);
        return this.answers.shift() ?? false;
      },
      lendTerminal: (work) => work(),
      ...extra,
    };
  }

  async run(line: string) {
    this.printed = { out: "", err: "" };
    try {
      const status = await runLine(this.context, line, commandTable);
      return { ...this.printed, status };
    } catch (error) {
      if (explain(error) === undefined) throw error;
      this.context.warn(error.message);
      return { ...this.printed, status: error instanceof UserError ? error.exitCode : 1 };
    }
  }

  /** Runs lines that must succeed, and returns what the last printed. */
  async must(...lines: string[]) {
    let printed = "";
    for (const line of lines) {
      const { out, err, status } = await this.run(line);
      if (status !== 0) throw new Error(`${line}: ${err}`);
      printed = out;
    }
    return printed;
  }
}

/** A session with a cursor and undo, which notes what commands ask of the reader's view. */
export class ReaderSession extends Session {
  readonly said: string[] = [];
  readonly view = {
    cursor: undefined as number | undefined,
    selection: NumberSet.empty,
    assertUnchanged: (_numbers: NumberSet) => {},
    goTo: (folder: Folder, number?: number) => {
      this.context = { ...this.context, openFolder: folder };
      this.view.cursor = number;
    },
    limit: () => {},
    setListFormat: () => {},
    shownForm: () => undefined,
    show: async () => {},
    announce: (message: string) => void this.said.push(message),
  };

  constructor(home: Home, cursor?: number) {
    super(home, { interactive: true, undoSteps: [] });
    this.context = { ...this.context, view: this.view };
    this.view.goTo(this.context.store.folder("+inbox"), cursor);
  }

  /** Such as "inbox 3". */
  get place() {
    return `${this.context.openFolder?.name} ${this.view.cursor}`;
  }

  /** The reader's watcher sees what others do between commands, but a command must list its own changes. */
  override async run(line: string) {
    this.context.openFolder?.refresh();
    const result = await super.run(line);
    const { openFolder, store } = this.context;
    if (openFolder?.files) {
      expect(`${openFolder.numbers()}`, line).toBe(`${store.folder(openFolder.path).numbers()}`);
    }
    return result;
  }
}

import { findCommand } from "../../src/commands/table.ts";
import { BY_NUMBER } from "../../src/mail/lists/order.ts";
import { referToFile } from "../../src/store/reference.ts";
import { Dispatcher } from "../../src/ui/dispatcher.ts";
import { ListLayout } from "../../src/ui/draw/list.ts";
import { statusLine } from "../../src/ui/draw/top-line.ts";
import { Reader } from "../../src/ui/reader.ts";
import { runTask } from "../../src/ui/run-task.ts";
import { Screens } from "../../src/ui/screens/screen.ts";
import { lineText } from "../../src/ui/styled-line.ts";
import { Capabilities } from "../../src/ui/terminal/capabilities.ts";
import type { Home } from "./home.ts";

const SIZE = { width: 80, height: 6 };
const FORMAT = "%(msg)%<(unseen) N%>%<(inseq flagged) *%> %(putlit(thread))%{subject}";

/** The reader's real state, keys and commands on a home's real files, in this process and with no terminal. */
export class HeadlessReader {
  readonly terminal = { columns: SIZE.width, rows: SIZE.height };
  readonly screens = new Screens();
  readonly dispatcher: Dispatcher;
  hasQuit = false;
  private readonly layout = new ListLayout();

  constructor(readonly reader: Reader) {
    this.dispatcher = new Dispatcher(reader, this, () => this.rows());
  }

  static async open(home: Home, format = FORMAT) {
    const store = home.store();
    const options = { folder: store.folder("+inbox"), order: BY_NUMBER, format: { format } };
    const capabilities = new Capabilities({ TERM: "xterm" }, true);
    return new HeadlessReader(new Reader(store, capabilities, await findCommand("scan"), options));
  }

  start = (kind, work) => runTask(this.reader, this, kind, work);
  changed = () => void setImmediate(() => this.dispatcher.drain());
  mailChanged() {}

  beforeQuit() {}
  async quit() {
    this.hasQuit = true;
  }

  /** The rows on the screen, with ">" before the cursor's. */
  rows() {
    const { open, settings } = this.reader;
    this.layout.layOut(open, settings.lister, SIZE);
    return this.layout.draw(open, SIZE).lines.map((line, row) => {
      const text = lineText(line).trim().replace(/ +/g, " ");
      return open.top + row === open.list.index ? `>${text}` : text;
    });
  }

  topLine() {
    this.rows();
    return lineText(statusLine(this.reader, SIZE.width)).trim();
  }

  /** Gives keys by their names, with spaces between, and does not wait. */
  type(keys: string) {
    for (const key of keys.split(" ")) this.dispatcher.accept({ kind: "key", key });
  }

  /** Gives each key when the one before has done its work. Returns the notice. */
  async press(keys: string) {
    for (const key of keys.split(" ")) {
      this.type(key);
      await this.settle();
    }
    return this.reader.notice?.text;
  }

  /** Waits until no key's work is left, or a prompt waits for more. */
  async settle() {
    for (let quietTurns = 0; quietTurns < 5; quietTurns++) {
      await new Promise((resolve) => setImmediate(resolve));
      if (this.reader.hasForegroundTask && this.reader.prompts.length === 0) quietTurns = 0;
    }
  }

  /** Types text, ending with Enter, into the prompt that a key opens. */
  async answer(key: string, text: string) {
    await this.press(key);
    this.dispatcher.accept({ kind: "paste", text });
    return this.press("Enter");
  }

  /** Lists messages such as "inbox/3", as a search would. */
  showResults(locations: string[]) {
    return this.reader.showResults({ title: "found", references: this.references(locations) });
  }

  references(locations: string[]) {
    return locations.map((location) => {
      const [name, number] = location.split("/");
      return referToFile(this.reader.store.folder(`+${name}`), Number(number));
    });
  }

  /** What the reader's watcher does when another program has changed the folder. */
  notice() {
    this.rows();
    this.reader.lists.folder.refresh();
    return this.reader.open.refresh();
  }
}

import type { Host, TaskBody } from "./context.ts";
import { type KeyAction, keyActionFor } from "./key-action.ts";
import type { Reader } from "./reader.ts";
import type { InputCapture } from "./screens/screen.ts";
import type { Task } from "./tasks.ts";

type Input =
  /** `sequence` is what the terminal sent. */
  | { kind: "key"; key: string; sequence?: string }
  /** A sequence that is no key of ours. Only a screen that captures input has a use for it. */
  | { kind: "unnamed"; sequence: string }
  | { kind: "paste"; text: string }
  /** A click or a turn of the wheel. */
  | { kind: "mouse"; work: TaskBody };

function isStopKey(input: Input): boolean {
  return input.kind === "key" && (input.key === "Esc" || input.key === "C-c");
}

function forward(input: Input, capture: InputCapture): void {
  if (input.kind === "paste") capture.paste(input.text);
  else if (input.kind === "unnamed") capture.input(undefined, input.sequence);
  else if (input.kind === "key") capture.input(input.key, input.sequence ?? "");
}

/** Gives each key, in order, to the prompt, the screen's own keys, or the command line that it is bound to. */
export class Dispatcher {
  private readonly queue: Input[] = [];
  private draining = false;
  /** The keys so far of a sequence that is not complete, each followed by `+`. */
  private prefix = "";

  /** `draw` runs before each key, because a key's effect depends on the layout. */
  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
    private readonly draw: () => void,
  ) {}

  accept(input: Input): void {
    this.queue.push(input);
    void this.drain();
  }

  async drain(): Promise<void> {
    if (this.draining) return;
    this.draining = true;
    for (let input = this.takeNext(); input; input = this.takeNext()) {
      const capture = this.host.screens.top?.capture;
      if (capture) {
        forward(input, capture);
        continue;
      }
      this.draw();
      await this.handle(input);
      this.host.changed();
    }
    this.draining = false;
  }

  private takeNext(): Input | undefined {
    if (this.reader.prompts.length > 0 || this.host.screens.top?.capture) return this.queue.shift();
    const tasks = [...this.reader.tasks];
    this.stopIfAsked(tasks.filter((task) => task.slow && !task.stopped));
    const blocking = tasks.filter((task) => task.kind === "foreground");
    if (blocking.some((task) => !task.slow || task.stopped)) return undefined;
    // Skip ahead of slow work only if every queued key is read-only. Otherwise a cursor move could change
    // which message a queued key acts on.
    const mayRun = blocking.length === 0 || this.queue.every((queue) => this.isReadOnlyInput(queue));
    return mayRun ? this.queue.shift() : undefined;
  }

  private isReadOnlyInput(input: Input): boolean {
    return input.kind !== "key" || this.actionFor(this.prefix + input.key)?.isReadOnly !== false;
  }

  /**
   * On Esc, stops slow tasks and drops the keys queued before it, which assumed that those tasks would
   * finish.
   */
  private stopIfAsked(slow: Task[]): void {
    const position = this.queue.findIndex(isStopKey);
    if (position < 0 || slow.length === 0) return;
    const foreground = slow.filter((task) => task.kind === "foreground");
    if (foreground.length === 0 && position > 0) return;
    this.queue.splice(0, position + 1);
    for (const task of foreground.length > 0 ? foreground : slow) task.stop();
  }

  private async handle(input: Input): Promise<void> {
    const { reader } = this;
    const [prompt] = reader.prompts;
    if (input.kind === "unnamed") return;
    if (input.kind === "paste") {
      const field = prompt ?? this.host.screens.top?.editor;
      if (field) field.paste(input.text);
      else reader.say("Pasted text goes only into a prompt.");
    } else if (input.kind === "mouse") {
      if (prompt) return;
      reader.notice = undefined;
      this.prefix = "";
      this.start(input.work);
    } else if (!(prompt ? await prompt.press(input.key) : this.press(input.key))) {
      // Esc and another key, typed quickly, look like Alt and that key.
      const [, key] = /^M-(.+)$/.exec(input.key) ?? [];
      const sequence = input.sequence?.slice(1);
      if (key) this.queue.unshift({ kind: "key", key: "Esc" }, { kind: "key", key, sequence });
      else if (!prompt) this.reportUnboundKey(input.key);
    }
  }

  private reportUnboundKey(key: string): void {
    const { reader } = this;
    // A notice would hide the screen's key hints.
    if (this.host.screens.top) return;
    reader.say(`${key} is not bound. ${reader.keyFor("keys") ?? ":keys"} lists the keys.`);
  }

  private press(key: string): boolean {
    const { reader, prefix } = this;
    const { top } = this.host.screens;
    reader.notice = undefined;
    this.prefix = "";
    if (prefix === "" && top?.editor?.press(key)) return true;
    const action = this.actionFor(prefix + key);
    if (action?.kind === "prefix") {
      this.prefix = `${prefix + key}+`;
      reader.say(action.hint);
    } else if (action) {
      this.start(action.work);
    } else if (prefix !== "" && key !== "Esc") {
      this.reportUnboundKey(prefix + key);
    }
    return action !== undefined || prefix !== "";
  }

  private start(work: TaskBody): void {
    this.reader.cursorWasLost = false;
    this.reader.open.isFilling = false;
    void this.host.start("foreground", work);
  }

  private actionFor(keys: string): KeyAction | undefined {
    return keyActionFor(this.reader.settings.keymaps, this.host.screens.top, keys);
  }
}

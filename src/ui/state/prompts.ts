import type { Completions } from "../../store/context.ts";
import { safeLine } from "../../text/safe.ts";
import { applyEditKey, editOf, insertText, type TextEdit } from "./text-edit.ts";

const CANCEL_KEYS = ["Esc", "C-c", "C-g"];

/** A question on the bottom line. While it is open, it gets every key. */
export abstract class Prompt {
  edit: TextEdit = editOf("");
  secret = false;
  /** Offered on the line above. `chosen` is -1 while none is. */
  choices: readonly string[] = [];
  chosen = -1;
  /** Called with the answer, or with undefined if the user cancels. */
  onAnswer: (answer: string | undefined) => void = () => {};

  constructor(readonly label: string) {}

  /** False if the key means nothing here. */
  async press(key: string): Promise<boolean> {
    if (!CANCEL_KEYS.includes(key)) return this.handle(key);
    this.onAnswer(undefined);
    return true;
  }

  /** Line breaks in pasted text do not submit the prompt. */
  paste(text: string): void {
    this.change(insertText(this.edit, safeLine(text.replace(/[\r\n]+$/, ""))));
  }

  protected abstract handle(key: string): Promise<boolean> | boolean;

  protected change(edit: TextEdit): void {
    this.edit = edit;
  }

  protected applyEdit(key: string): boolean {
    const edit = applyEditKey(this.edit, key);
    if (edit) this.change(edit);
    return edit !== undefined;
  }

  protected chooseNext(direction: 1 | -1): void {
    const from = this.chosen < 0 && direction < 0 ? 0 : this.chosen;
    this.chosen = (from + direction + this.choices.length) % Math.max(1, this.choices.length);
  }
}

/** Answered by one key: "y", or undefined for no. */
export class YesNoPrompt extends Prompt {
  override paste(): void {}

  protected handle(key: string): boolean {
    if (/^[yn]$/i.test(key)) this.onAnswer(key.toLowerCase() === "y" ? "y" : undefined);
    return true;
  }
}

interface LinePromptOptions {
  initial?: string;
  secret?: boolean;
  /** Earlier answers, oldest first. This answer is added. */
  history?: string[];
  complete?(textBeforeCaret: string): Promise<Completions>;
  /** Called after each edit. */
  onChange?(text: string): void;
}

function commonPrefix(words: readonly string[]): string {
  let shared = words[0] ?? "";
  for (const word of words) {
    while (!word.startsWith(shared)) shared = shared.slice(0, -1);
  }
  return shared;
}

/** A line of text, with history and Tab completion. */
export class LinePrompt extends Prompt {
  /** How many answers back the history is shown; 0 for the line being typed. */
  private recalled = 0;
  private typed = "";
  private completionStart = 0;

  constructor(
    label: string,
    private readonly options: LinePromptOptions = {},
  ) {
    super(label);
    this.edit = editOf(options.initial ?? "");
    this.secret = options.secret ?? false;
  }

  protected async handle(key: string): Promise<boolean> {
    if (key === "Enter") this.submit();
    else if (key === "Tab" || key === "S-Tab") await this.complete(key === "Tab" ? 1 : -1);
    else if (key === "Up" || key === "C-p") this.recall(this.recalled + 1);
    else if (key === "Down" || key === "C-n") this.recall(this.recalled - 1);
    else return this.applyEdit(key);
    return true;
  }

  protected override change(edit: TextEdit): void {
    const isEdited = edit.text !== this.edit.text;
    this.edit = edit;
    this.choices = [];
    this.chosen = -1;
    if (isEdited) this.options.onChange?.(edit.text);
  }

  private submit(): void {
    const { text } = this.edit;
    const { history } = this.options;
    if (text.trim() !== "" && history?.at(-1) !== text) history?.push(text);
    this.onAnswer(text);
  }

  private recall(stepsBack: number): void {
    const history = this.options.history ?? [];
    if (stepsBack < 0 || stepsBack > history.length) return;
    if (this.recalled === 0) this.typed = this.edit.text;
    this.recalled = stepsBack;
    this.change(editOf(history[history.length - stepsBack] ?? this.typed));
  }

  /** The first Tab inserts the candidates' common prefix, and later ones cycle through them. */
  private async complete(direction: 1 | -1): Promise<void> {
    if (this.choices.length > 0) {
      this.chooseNext(direction);
      this.replaceWord(this.choices[this.chosen] ?? "");
      return;
    }
    const found = await this.options.complete?.(this.edit.text.slice(0, this.edit.caret));
    if (!found || found.candidates.length === 0) return;
    const shared = commonPrefix(found.candidates);
    this.completionStart = found.start;
    if (found.candidates.length > 1) this.choices = found.candidates;
    const typed = this.edit.text.slice(found.start, this.edit.caret).replace(/^['"]/, "");
    if (this.choices.length === 0) this.replaceWord(/\/['"]?$/.test(shared) ? shared : `${shared} `);
    else if (shared.includes(typed)) this.replaceWord(shared);
    // Addresses match on any word, so their common prefix may not contain the typed text.
    else await this.complete(direction);
  }

  private replaceWord(word: string): void {
    const { text, caret } = this.edit;
    const without = text.slice(0, this.completionStart) + text.slice(caret);
    this.edit = insertText({ text: without, caret: this.completionStart }, word);
    this.options.onChange?.(this.edit.text);
  }
}

/** Picks one of the choices that fit what has been typed so far. */
export class ChoicePrompt extends Prompt {
  /** With nothing typed, Enter takes the first choice only if `hasDefault`. */
  constructor(
    label: string,
    private readonly choicesFor: (typed: string) => readonly string[],
    private readonly hasDefault: boolean,
  ) {
    super(label);
    this.change(this.edit);
  }

  protected handle(key: string): boolean {
    if (key === "Enter") this.onAnswer(this.choices[this.chosen]);
    else if (["Tab", "Down", "C-n"].includes(key)) this.chooseNext(1);
    else if (["S-Tab", "Up", "C-p"].includes(key)) this.chooseNext(-1);
    else return this.applyEdit(key);
    return true;
  }

  protected override change(edit: TextEdit): void {
    this.edit = edit;
    this.choices = this.choicesFor(edit.text.trim());
    this.chosen = edit.text.trim() !== "" || this.hasDefault ? 0 : -1;
  }
}

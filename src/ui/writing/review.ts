import { UserError } from "../../base/errors.ts";
import type { Draft } from "../../commands/writing/draft.ts";
import type { DraftSummary } from "../../commands/writing/draft-summary.ts";
import { sizeLabel } from "../../mime/part.ts";
import type { ReaderContext } from "../context.ts";
import { type Line, span } from "../line.ts";
import { askPath } from "../message/ask-path.ts";
import type { Action } from "../screens/screen.ts";
import { TextScreen } from "../screens/text-screen.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { textOf } from "../state/pager.ts";
import { ChoicePrompt } from "../state/prompts.ts";
import { quoteStyle, theme } from "../theme.ts";

const LABEL_COLUMNS = 9;

/** A label, and one value on each row, so that no recipient hides in a long line. */
function field(label: string, values: readonly string[]): Line[] {
  return values.map((value, index) => [
    span((index === 0 ? `${label}:` : "").padEnd(LABEL_COLUMNS), theme.strong),
    span(value),
  ]);
}

function describeAttachment({ name, size }: DraftSummary["attachments"][number]): string {
  return `${name}  ${sizeLabel(size)}`;
}

function summaryLines({ from, recipients, fcc, subject, attachments, text, warnings }: DraftSummary): Line[] {
  const fields = [...new Set(recipients.map(({ field }) => field))];
  const addressesIn = (name: string): string[] =>
    recipients.filter(({ field }) => field === name).map(({ address }) => address);
  const bodyLine = (line: string): Line => [span(line, line.startsWith(">") ? quoteStyle(1) : theme.plain)];
  return [
    ...warnings.map((warning) => [span(`! ${warning}`, theme.warning)]),
    ...field("From", from ? [from] : []),
    ...fields.flatMap((name) => field(name.charAt(0).toUpperCase() + name.slice(1), addressesIn(name))),
    ...field("Fcc", fcc),
    ...field("Subject", [subject]),
    ...field("Attach", attachments.map(describeAttachment)),
    [],
    ...text.trimEnd().split("\n").map(bodyLine),
  ];
}

/** A draft as it will be sent, with one key for each thing that can become of it. */
export class ReviewScreen extends TextScreen {
  override readonly actions: readonly Action[] = [
    { key: "s", label: "send", run: (context) => this.send(context) },
    { key: "e", label: "edit", run: (context) => this.change(context, () => this.draft.edit(context)) },
    { key: "a", label: "attach", run: (context) => this.change(context, () => this.attach(context)) },
    { key: "x", label: "detach", run: (context) => this.change(context, () => this.detach(context)) },
    { key: "d", label: "discard", run: (context) => this.discard(context) },
  ];
  readonly backLabel = "keep for later";

  constructor(
    context: ReaderContext,
    private readonly draft: Draft,
  ) {
    super("Review the draft", textOf(summaryLines(draft.summary(context))));
  }

  mayClose({ reader }: ReaderContext): boolean {
    reader.say(
      `The draft is kept in ${this.draft.path}. ${reader.keyFor("comp -use") ?? ":comp -use"} resumes it.`,
    );
    return true;
  }

  private async change(context: ReaderContext, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } finally {
      this.pager.replaceText(textOf(summaryLines(this.draft.summary(context))), 0);
    }
  }

  private async attach(context: ReaderContext): Promise<void> {
    const path = await askPath(context, "attachment", "Attach: ");
    if (path) this.draft.attach(context, [path]);
  }

  private async detach(context: ReaderContext): Promise<void> {
    const names = this.draft.summary(context).attachments.map(({ name }, index) => `${index + 1} ${name}`);
    if (names.length === 0) throw new UserError("nothing is attached");
    const question = new ChoicePrompt("Detach: ", (typed) => fuzzyMatches(names, typed), true);
    const chosen = names.length === 1 ? names[0] : await context.prompt(question);
    if (chosen !== undefined) this.draft.detach(context, [names.indexOf(chosen)]);
  }

  private async send(context: ReaderContext): Promise<void> {
    const { text } = await this.draft.send(context);
    this.finish(context, text);
  }

  private async discard(context: ReaderContext): Promise<void> {
    if (await context.confirm("Discard the draft?")) this.finish(context, this.draft.discard(context));
  }

  private finish({ reader }: ReaderContext, outcome: string): void {
    reader.screens = reader.screens.filter((screen) => screen !== this);
    reader.say(outcome);
  }
}

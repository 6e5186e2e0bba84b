import { UserError } from "../../base/errors.ts";
import type { Draft } from "../../compose/draft/draft.ts";
import { identitiesOf, identityNamed } from "../../compose/draft/identity.ts";
import { sendproc } from "../../compose/send/programs.ts";
import { protectionSummary } from "../../compose/send/protection.ts";
import { sendSwitches } from "../../compose/send/switches.ts";
import { safeLine } from "../../text/safe.ts";
import type { ReaderContext } from "../context.ts";
import type { ScreenAction } from "../screens/screen.ts";
import { TextScreen } from "../screens/text-screen.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { textOf } from "../state/pager.ts";
import { ChoicePrompt, LinePrompt } from "../state/prompts.ts";
import { askFiles } from "./ask-files.ts";
import { resumeKey, setOpenDraft } from "./open-drafts.ts";
import { reviewLines } from "./review-lines.ts";
import { sendDraft } from "./send.ts";

interface ReviewAction extends Omit<ScreenAction, "run"> {
  /** Returns a status message if the draft was sent or discarded. */
  run(context: ReaderContext, draft: Draft): Promise<string | undefined> | Promise<void>;
}

async function send(context: ReaderContext, draft: Draft, words: string[] = []): Promise<string> {
  const { store } = context;
  // A sendproc may ask questions, so it gets the terminal.
  if (sendproc(store)) return (await draft.send(context, words)).text;
  return sendDraft(context, draft, sendSwitches(store, words));
}

async function sendLater(context: ReaderContext, draft: Draft): Promise<string | undefined> {
  const history = context.reader.history("send time");
  const time = await context.prompt(
    new LinePrompt("Send at (9:00, tomorrow 9:00, monday, 2h): ", { history }),
  );
  return time?.trim() ? send(context, draft, ["-at", time]) : undefined;
}

async function attach(context: ReaderContext, draft: Draft): Promise<void> {
  const attached = draft.attachments(context).map(({ path }) => path);
  const paths = new Set(await askFiles(context));
  const added = [...paths].filter((path) => !attached.includes(path));
  if (added.length > 0) draft.attach(context, added);
}

async function detach(context: ReaderContext, draft: Draft): Promise<void> {
  const names = draft.summary(context).attachments.map(({ name }, index) => `${index + 1} ${name}`);
  if (names.length === 0) throw new UserError("nothing is attached");
  const question = new ChoicePrompt("Detach: ", (typed) => fuzzyMatches(names, typed), true);
  const chosen = names.length === 1 ? names[0] : await context.prompt(question);
  if (chosen !== undefined) draft.detach(context, [names.indexOf(chosen)]);
}

async function discard(context: ReaderContext, draft: Draft): Promise<string | undefined> {
  return (await context.confirm("Discard the draft?")) ? draft.discard(context) : undefined;
}

function valuesOf(draft: Draft, name: string): string[] {
  const fields = draft.text().named(draft.fieldName(name).toLowerCase());
  return fields.map(({ value }) => safeLine(value).replace(/ +/g, " "));
}

async function editAddresses(
  context: ReaderContext,
  draft: Draft,
  name: string,
  label = name,
): Promise<void> {
  const { completeAddress } = await import("../../compose/addresses/completion.ts");
  // The trailing comma is ready for another address, and is removed if none is typed.
  const initial = valuesOf(draft, name)
    .map((value) => `${value}, `)
    .join("");
  const complete = (typed: string) => completeAddress(context, typed);
  const answer = await context.prompt(new LinePrompt(`${label}: `, { initial, complete }));
  if (answer !== undefined) draft.setField(name, answer.trim().replace(/,$/, ""));
}

async function editSubject(context: ReaderContext, draft: Draft): Promise<void> {
  if (draft.details.redistributed) throw new UserError("a redistributed message keeps its subject");
  const answer = await context.prompt(
    new LinePrompt("Subject: ", { initial: valuesOf(draft, "Subject").join(" ") }),
  );
  if (answer !== undefined) draft.setField("Subject", answer.trim());
}

/** Offers the identities, the next one first, and takes any other address that is typed. */
async function chooseSender(context: ReaderContext, draft: Draft): Promise<void> {
  const { store } = context;
  const all = identitiesOf(store);
  const { address } = identityNamed(store, valuesOf(draft, "From")[0] ?? "");
  const next = all.findIndex((identity) => identity.address === address) + 1;
  const mailboxes = [...all.slice(next), ...all.slice(0, next)].map(({ mailbox }) => safeLine(mailbox));
  const choices = (typed: string): string[] => {
    const matches = fuzzyMatches(mailboxes, typed);
    return matches.length === 0 && typed.includes("@") ? [typed] : matches;
  };
  const chosen = await context.prompt(new ChoicePrompt("From: ", choices, true));
  if (chosen !== undefined) draft.setIdentity(context, identityNamed(store, chosen));
}

async function toggle(context: ReaderContext, draft: Draft, what: "sign" | "encrypt"): Promise<void> {
  if (draft.details.redistributed)
    throw new UserError("a redistributed message cannot be signed or encrypted");
  draft.setPgpOptions({ [what]: !(await protectionSummary(context, draft.path))[what] });
}

const ACTIONS: readonly ReviewAction[] = [
  { name: "send", label: "send", run: send },
  { name: "send-later", label: "later", run: sendLater },
  {
    name: "edit",
    label: "edit",
    run: ({ view, store }, draft) => view.reviewDraft(draft, draft.nextEditor(store)),
  },
  {
    name: "to",
    label: "to",
    run: (context, draft) => editAddresses(context, draft, "To"),
  },
  { name: "cc", run: (context, draft) => editAddresses(context, draft, "Cc") },
  {
    name: "bcc",
    run: (context, draft) => editAddresses(context, draft, "Dcc", "Bcc"),
  },
  { name: "subject", run: editSubject },
  { name: "from", run: chooseSender },
  { name: "attach", label: "attach", run: attach },
  { name: "detach", run: detach },
  {
    name: "sign",
    run: (context, draft) => toggle(context, draft, "sign"),
  },
  {
    name: "encrypt",
    run: (context, draft) => toggle(context, draft, "encrypt"),
  },
  { name: "discard", label: "discard", run: discard },
];

/** The draft as it will be sent, with a key for each action on it. */
class ReviewScreen extends TextScreen {
  readonly section = "review";
  override readonly actions: readonly ScreenAction[] = ACTIONS.map((action) => ({
    ...action,
    run: (context) => this.act(context, action),
  }));
  readonly backLabel = "keep for later";

  constructor(private readonly draft: Draft) {
    super("Review the draft", textOf([]));
  }

  mayClose({ reader }: ReaderContext): boolean {
    if (this.draft.file.follow())
      reader.say(`The draft is kept in ${this.draft.path}. ${resumeKey(reader)} resumes it.`);
    return true;
  }

  async refresh(context: ReaderContext): Promise<void> {
    this.draft.file.noteShown();
    const protection = await protectionSummary(context, this.draft.path);
    this.pager.replaceText(
      textOf(reviewLines(this.draft.summary(context), protection, this.draft.refusal)),
      0,
    );
  }

  private async act(context: ReaderContext, { run }: ReviewAction): Promise<void> {
    let outcome: unknown;
    try {
      this.draft.file.assertNotReplaced();
      outcome = await run(context, this.draft);
    } finally {
      if (outcome === undefined && this.draft.file.follow()) await this.refresh(context);
      else context.screens.close(this);
    }
    if (typeof outcome !== "string") return;
    context.reader.say(outcome);
    context.host.mailChanged();
  }
}

export async function openReview(context: ReaderContext, draft: Draft): Promise<void> {
  const screen = new ReviewScreen(draft);
  setOpenDraft(context.reader, draft.path);
  await screen.refresh(context);
  context.screens.closeAll();
  context.screens.open(screen);
}

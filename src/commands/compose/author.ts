// Who a new draft is from, and what the reader asks before the editor.

import { Cancelled } from "../../base/errors.ts";
import { hasValue, withField } from "../../compose/draft/draft-text.ts";
import type { Author } from "../../compose/draft/identity.ts";
import {
  hasOwnIdentity,
  hasSignature,
  identityNamed,
  impliedAuthor,
  signatureOf,
} from "../../compose/draft/identity.ts";
import type { Header } from "../../header/fields.ts";
import { identityEntries } from "../../profile/identities.ts";
import type { Folder } from "../../store/folder.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { isForFrontEnd } from "./compose.ts";

/** `-from` decides, then the address that the original was written to, then the folder's account. */
export function chooseAuthor(
  { store, view }: CommandContext,
  args: Arguments,
  folder?: Folder,
  header?: Header,
): Author {
  const named = args.texts("from").join(", ");
  if (named) return { identity: identityNamed(store, named) };
  const folderName = folder?.name ?? store.currentFolderName();
  const hasIdentities =
    view || identityEntries(store.profile).length > 0 || hasOwnIdentity(store, folderName);
  return hasIdentities ? impliedAuthor(store, folderName, header) : { identity: undefined };
}

/** The -from switch as a component: a mailbox as it was typed, and the name of an identity as its mailbox. */
export function fromComponent({ store }: CommandContext, args: Arguments): string | undefined {
  const mailboxOf = (given: string): string =>
    given.includes("@") ? given : identityNamed(store, given).mailbox;
  return args.texts("from").map(mailboxOf).join(", ") || undefined;
}

/** What to add to the text of a template: nothing if it has a signature, or if a front end adds its own. */
export function signatureFor(
  context: CommandContext,
  args: Arguments,
  { identity }: Author,
  template: string,
): string {
  if (!identity || hasSignature(template) || isForFrontEnd(context, args)) return "";
  const signature = signatureOf(context.store, identity, context.view !== undefined);
  return signature && `\n${signature}`;
}

/** In the reader, asks for each of these fields that the draft leaves empty. Enter skips one, and Esc gives up. */
export async function askForEmptyFields(
  context: CommandContext,
  args: Arguments,
  draft: string,
  names: readonly ("To" | "Subject")[],
): Promise<string> {
  if (!context.view || isForFrontEnd(context, args)) return draft;
  let text = draft;
  for (const name of names) {
    if (hasValue(text, name)) continue;
    const complete = async (typed: string) =>
      (await import("../../compose/addresses/completion.ts")).completeAddress(context, typed);
    const answer = await context.ask(`${name}: `, name === "To" ? { complete } : {});
    if (answer === undefined) throw new Cancelled();
    const value = safeLine(answer).trim();
    if (value) text = withField(text, name, name === "To" ? value.replace(/,$/, "") : value);
  }
  return text;
}

// The profile's Address-Command: an address book that answers as mutt's query_command does.
import { stripVTControlCharacters } from "node:util";
import type { Person } from "../../search/index/source.ts";
import type { MailContext } from "../../store/context.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runForOutput } from "../../system/programs.ts";
import { fillShellLine } from "../../system/shell-template.ts";
import { decodeText } from "../../text/charset.ts";

/** A line of status comes first, and then `address<Tab>name<Tab>anything`. Some programs leave out the status. */
function peopleIn(output: string): Person[] {
  return stripVTControlCharacters(output)
    .split(/[\r\n]+/)
    .flatMap((line) => {
      const [address = "", name = ""] = line.split("\t").map((column) => column.replace(/\s+/g, " ").trim());
      const bare = address.replace(/^<(.*)>$/, "$1");
      return /^[^\s@,;<>]+@[^\s@,;<>]+$/.test(bare) ? { address: bare, name } : [];
    });
}

export async function queryAddressBook(context: MailContext, text: string): Promise<Person[]> {
  const command = context.store.profile.get("Address-Command");
  if (!command) return [];
  // A dash would make it a switch of the program's.
  const query = text.replace(/^[-\s]+/, "");
  const { output, status, failure } = await runForOutput(
    context,
    command.includes("%s")
      ? ["/bin/sh", "-c", fillShellLine(command, /%s/, (_, unquoted) => unquoted('"$1"')), "sh", query]
      : commandLineOf(command, [query]),
  );
  // As for mutt, 1 means that nothing was found.
  if (failure && status !== 1) context.warn(`the Address-Command ${failure}`);
  return peopleIn(decodeText(output));
}

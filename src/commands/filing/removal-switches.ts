import type { RemovalMethod } from "../../mail/filing/removers.ts";
import type { Arguments } from "../core/arguments.ts";
import type { Switch } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { readerView } from "../core/selection.ts";

export const REMOVAL_SWITCHES = {
  unlink: { negatable: true, help: "remove the files, rather than rename them with a comma" },
  rmmproc: {
    argument: "program",
    negatable: true,
    completes: "file",
    help: "have a program remove the files",
  },
} satisfies Record<string, Switch>;

export function removalMethod(context: CommandContext, args: Arguments): RemovalMethod {
  const program = args.last("rmmproc") ? args.text("rmmproc") : context.store.profile.get("rmmproc");
  // Lending the terminal would make the reader's screen flash at every delete.
  return { unlink: args.flag("unlink"), program: program || undefined, onTerminal: !readerView(context) };
}

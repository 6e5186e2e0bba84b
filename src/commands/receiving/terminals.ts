// The terminals on which the user is logged in.
import { closeSync, constants, openSync, statSync, writeSync } from "node:fs";
import { userInfo } from "node:os";
import { WriteStream } from "node:tty";
import { errorCode } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import { runForOutput } from "../../system/programs.ts";

/** The bits of a terminal's mode that `mesg y` and `biff y` set. */
const PERMISSIONS = { mesg: 0o020, biff: 0o100 };
/** A terminal that is stopped by Ctrl-S must not hold up the delivery. */
const WITHOUT_WAITING = constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY;
const USUAL_COLUMNS = 80;

export async function terminalsAllowing(
  context: MailContext,
  permission: keyof typeof PERMISSIONS,
): Promise<string[]> {
  const { username, uid } = userInfo();
  const { output } = await runForOutput(context, ["who"]);
  const logins = output
    .toString()
    .split("\n")
    .map((line) => line.split(/\s+/));
  const paths = logins.flatMap(([user, line]) => (user === username && line ? `/dev/${line}` : []));
  return [...new Set(paths)].filter((path) => {
    const status = statSync(path, { throwIfNoEntry: false });
    return status?.isCharacterDevice() && status.uid === uid && status.mode & PERMISSIONS[permission];
  });
}

function columnsOf(path: string): number {
  const stream = new WriteStream(openSync(path, WITHOUT_WAITING));
  const { columns } = stream;
  stream.destroy();
  return columns || USUAL_COLUMNS;
}

/** A terminal that has gone, or whose buffer is full, is skipped. */
export function writeOnTerminal(path: string, textFor: (columns: number) => string): void {
  try {
    const text = textFor(columnsOf(path));
    const descriptor = openSync(path, WITHOUT_WAITING);
    try {
      writeSync(descriptor, text);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
  }
}

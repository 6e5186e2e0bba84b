// The user's programs that make a content: a directive's own, or one that a profile entry names.
import { existsSync, readFileSync } from "node:fs";
import { UserError } from "../../base/errors.ts";
import { Profile } from "../../profile/profile.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { runForOutput, runOnTerminal } from "../../system/programs.ts";

/** An entry such as `mhbuild-compose-audio/basic`, else `mhbuild-compose-audio`. It may be empty. */
export function typeSetting(store: MailStore, setting: string, type: string): string | undefined {
  const paths = [store.env.MHBUILD, store.findFile("mhn.defaults")];
  const profiles = [
    store.profile,
    ...paths.flatMap((path) => (path && existsSync(path) ? Profile.read(path) : [])),
  ];
  const find = (name: string): string | undefined =>
    profiles.map((profile) => profile.get(`${setting}-${name}`)).find((value) => value !== undefined);
  return find(type) ?? find(type.replace(/\/.*/, ""));
}

/** What a shell line prints. */
export async function outputOfLine(context: MailContext, line: string, input?: Buffer): Promise<Buffer> {
  const { output, failure } = await runForOutput(context, ["/bin/sh", "-c", line], { input });
  if (failure) throw new UserError(`"${line}" ${failure}`);
  return output;
}

/** What a shell line, which may talk to the user, leaves in the file at `path`. */
export async function fileAfterLine(context: MailContext, line: string, path: string): Promise<Buffer> {
  const { failure } = await runOnTerminal(context, ["/bin/sh", "-c", line]);
  if (failure) throw new UserError(`"${line}" ${failure}`);
  return readFileSync(path);
}

import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { MessageFile } from "../message.ts";
import { MemoryFolder } from "./memory-folder.ts";

export interface MaildirMessage {
  path: string;
  modifiedMs: number;
  seen: boolean;
}

function pathsIn(maildir: string): string[] {
  return ["new", "cur"].flatMap((name) => {
    const directory = join(maildir, name);
    if (!existsSync(directory)) throw new UserError(`${maildir} is not a Maildir: it has no "${name}"`);
    const files = attempt(`read ${directory}`, () => readdirSync(directory));
    return files.filter((file) => !file.startsWith(".")).map((file) => join(directory, file));
  });
}

/** The messages of a Maildir, oldest first. */
export async function listMaildir(maildir: string, pacer: Pacer): Promise<MaildirMessage[]> {
  const paths = pathsIn(maildir).sort();
  const messages: MaildirMessage[] = [];
  for (const [done, path] of paths.entries()) {
    const status = statSync(path, { throwIfNoEntry: false });
    if (status?.isFile())
      messages.push({ path, modifiedMs: status.mtimeMs, seen: /:2,[A-Z]*S[^/]*$/.test(path) });
    if (pacer.due) await pacer.pause({ label: "Opening", done, total: paths.length });
  }
  return messages.sort((a, b) => a.modifiedMs - b.modifiedMs);
}

/** The part of a message's file name that stays when its flags change. */
function uniqueName(path: string): string {
  return basename(path).replace(/:.*/s, "");
}

export class MaildirFolder extends MemoryFolder {
  readonly readOnly = true;
  /** Where messages were last seen, by unique name. Made when one is first missed. */
  private moved: Map<string, string> | undefined;

  constructor(
    name: string,
    path: string,
    private readonly messages: readonly MaildirMessage[],
  ) {
    super(name, path, messages.length);
  }

  /** Follows a message that another mail program has renamed, as they do on reading one. */
  message(number: number): MessageFile {
    const { path } = this.itemFor(this.messages, number);
    if (existsSync(path)) return new MessageFile(path);
    const lastSeen = this.moved ? this.moved.get(uniqueName(path)) : path;
    if (lastSeen !== undefined && !existsSync(lastSeen)) {
      this.moved = new Map(pathsIn(this.path).map((found) => [uniqueName(found), found]));
    }
    return new MessageFile(this.moved?.get(uniqueName(path)) ?? path);
  }
}

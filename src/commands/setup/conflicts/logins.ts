// The system's users and groups.
import { explain } from "../../../base/errors.ts";
import type { MailContext } from "../../../store/context.ts";
import { runForOutput } from "../../../system/programs.ts";
import { readUserFile } from "../../../system/user-file.ts";

export interface Login {
  name: string;
  groupId: string;
}

export interface Group {
  name: string;
  id: string;
  members: string[];
}

/** getent also knows of those on the network, but not every system has it. */
async function databaseText(context: MailContext, database: string): Promise<string> {
  try {
    const { output, failure } = await runForOutput(context, ["getent", database]);
    if (!failure) return output.toString();
  } catch (error) {
    if (explain(error) === undefined) throw error;
  }
  return readUserFile(`/etc/${database}`);
}

async function recordsIn(context: MailContext, database: string): Promise<string[][]> {
  const lines = (await databaseText(context, database)).split("\n");
  return lines.filter((line) => /^[^#+-].*:/.test(line)).map((line) => line.split(":"));
}

export async function readLogins(context: MailContext): Promise<Login[]> {
  return (await recordsIn(context, "passwd")).map(([name = "", , , groupId = ""]) => ({ name, groupId }));
}

export async function readGroups(context: MailContext): Promise<Group[]> {
  const records = await recordsIn(context, "group");
  return records.map(([name = "", , id = "", members = ""]) => ({
    name,
    id,
    members: members.split(",").filter(Boolean),
  }));
}

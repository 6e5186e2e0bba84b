import { explain } from "../../base/errors.ts";
import { safeText } from "../../text/safe.ts";
import { type Command, type CommandTable, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { Advice, type Check } from "./check.ts";
import { PROFILE_CHECKS } from "./profile-checks.ts";
import { SYSTEM_CHECKS } from "./system-checks.ts";

type Verdict = "ok" | "note" | "PROBLEM";

const VERDICT_COLUMNS = 9;
const TOPIC_COLUMNS = 11;

async function examine(
  context: CommandContext,
  table: CommandTable,
  check: Check,
): Promise<[Verdict, string]> {
  try {
    return ["ok", await check.examine(context, table)];
  } catch (error) {
    const explanation = explain(error);
    if (explanation === undefined) throw error;
    return [error instanceof Advice ? "note" : "PROBLEM", `${explanation}\nTo mend it, ${check.remedy}.`];
  }
}

export const doctorFor = (table: CommandTable): Command =>
  defineCommand({
    summary:
      "Check the profile, formats, terminal, editor, locks and server settings, and say how to mend each problem.",
    usage: "",
    switches: {},
    worksWithoutProfile: true,
    async run(context) {
      const indent = " ".repeat(VERDICT_COLUMNS + TOPIC_COLUMNS);
      let status = 0;
      for (const check of [...PROFILE_CHECKS, ...SYSTEM_CHECKS]) {
        const [verdict, finding] = await examine(context, table, check);
        const text = safeText(finding).replaceAll("\n", `\n${indent}`);
        context.out.write(`${verdict.padEnd(VERDICT_COLUMNS)}${check.topic.padEnd(TOPIC_COLUMNS)}${text}\n`);
        if (verdict === "PROBLEM") status = 1;
      }
      return status;
    },
  });

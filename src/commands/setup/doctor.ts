import { safeText } from "../../text/safe.ts";
import { type Command, type CommandTable, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { type Check, CheckRun } from "./check.ts";
import { PROFILE_CHECKS } from "./profile-checks.ts";
import { RULES_CHECK } from "./rules-check.ts";
import { LINE_CHECKS } from "./switch-checks.ts";
import { connectionChecks, SYSTEM_CHECKS } from "./system-checks.ts";

const VERDICT_COLUMNS = 9;
const TOPIC_COLUMNS = 11;

/** Prints what a check finds. Returns whether all is well enough. */
async function passes(context: CommandContext, table: CommandTable, check: Check): Promise<boolean> {
  const print = (verdict: string, topic: string, text: string): void => {
    const lines = safeText(text).replaceAll("\n", `\n${" ".repeat(VERDICT_COLUMNS + TOPIC_COLUMNS)}`);
    context.out.write(`${verdict.padEnd(VERDICT_COLUMNS)}${topic.padEnd(TOPIC_COLUMNS)}${lines}\n`);
  };
  const checkRun = new CheckRun(context, table);
  const summary = await checkRun.step(() => check.run(checkRun));
  const { findings } = checkRun;
  for (const { text, isAdvice } of findings) print(isAdvice ? "note" : "PROBLEM", check.topic, text);
  if (findings.length > 0) print("", "", `To mend it, ${check.remedy}.`);
  else print("ok", check.topic, summary ?? "");
  return findings.every(({ isAdvice }) => isAdvice);
}

export function doctorFor(table: CommandTable): Command {
  return defineCommand({
    summary:
      "Check the profile, formats, terminal, editor, locks and server settings, and say how to mend each problem.",
    usage: "",
    switches: {
      connect: { negatable: true, help: "also log in to each server; no mail is fetched or sent" },
    },
    worksWithoutProfile: true,
    async run(context, args) {
      const connections = args.flag("connect") ? await connectionChecks(context) : [];
      let status = 0;
      for (const check of [
        ...PROFILE_CHECKS,
        ...LINE_CHECKS,
        RULES_CHECK,
        ...SYSTEM_CHECKS,
        ...connections,
      ]) {
        if (!(await passes(context, table, check))) status = 1;
      }
      return status;
    },
  });
}

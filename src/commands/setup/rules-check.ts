import { join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { readRules } from "../../mail/rules/rule-file.ts";
import type { Check } from "./check.ts";

export const RULES_CHECK: Check = {
  topic: "rules",
  remedy: "correct the file; until then, mail is delivered as if those lines were not there",
  run(check) {
    const path = join(check.store.home, ".maildelivery");
    const file = readRules(path);
    for (const problem of file?.problems ?? []) check.report(new UserError(problem));
    return file ? `every line of ${path} is a rule` : `there is no ${path}`;
  },
};

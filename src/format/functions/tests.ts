import { branch, type Test } from "../operations.ts";
import { type Argument, type FormatFunction, type FunctionGroup, setsNum } from "./entry.ts";

function numberTest(name: string, argument: Argument, help: string, holds: Test): FormatFunction {
  const operation = setsNum(name, "value", holds);
  return { argument, result: "boolean", help, operation, branch: branch(`IF_${name}`, "valueBranch", holds) };
}

function emptinessTest(name: string, branchName: string, help: string, holds: Test): FormatFunction {
  const operation = setsNum(name, "none", holds);
  const asBranch = branch(branchName, "branch", holds);
  return { argument: "expression", result: "boolean", help, operation, branch: asBranch };
}

/** nmh ignores the case of ASCII letters only. */
function folded(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

function patternTest(name: string, help: string, method: "includes" | "startsWith"): FormatFunction {
  const holds: Test = ({ str }, { text }) => str !== undefined && folded(str)[method](folded(text));
  const operation = setsNum(`V_${name}`, "pattern", holds);
  const asBranch = branch(`IF_${name}`, "patternBranch", holds);
  return { argument: "text", result: "boolean", help, operation, branch: asBranch };
}

const equals: Test = ({ num }, { value }) => num === value;
const differs: Test = ({ num }, { value }) => num !== value;

export const testFunctions: FunctionGroup = {
  eq: numberTest("V_EQ", "number", "num equals the number", equals),
  ne: numberTest("V_NE", "number", "num differs from the number", differs),
  gt: {
    ...numberTest("V_GT", "number", "num is greater than the number", ({ num }, { value }) => num > value),
    // Outside a condition nmh compares the other way round, and formats written for it must not change.
    operation: setsNum("V_GT", "value", ({ num }, { value }) => value > num),
  },
  zero: numberTest("V_EQ", "expression", "num is 0", equals),
  nonzero: numberTest("V_NE", "expression", "num is not 0", differs),
  null: emptinessTest("S_NULL", "IF_S_NULL", "str is empty", ({ str }) => !str),
  nonnull: emptinessTest("S_NONNULL", "IF_S", "str is not empty", ({ str }) => Boolean(str)),
  match: patternTest("MATCH", "str contains the text, in any letter case", "includes"),
  amatch: patternTest("AMATCH", "str starts with the text, in any letter case", "startsWith"),
};

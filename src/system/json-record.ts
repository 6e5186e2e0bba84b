import { readFileSync } from "node:fs";
import { causeOf, errorCode } from "../base/errors.ts";

interface RecordFormat<Content> {
  version: number;
  /** Checks the other fields. It may throw if one is missing. */
  isWhole(content: Content): boolean;
}

/**
 * Reads a record that is one JSON object with a `version`. Undefined if the file is missing, or if it has a
 * problem, which `onProblem` gets as a phrase such as "is damaged".
 */
export function readJsonRecord<Content>(
  path: string,
  { version, isWhole }: RecordFormat<Content>,
  onProblem: (problem: string) => void,
): Content | undefined {
  let problem = "is damaged or from a later tmh";
  try {
    const content = JSON.parse(readFileSync(path, "utf8"));
    if (content.version === version && isWhole(content)) return content;
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    if (errorCode(error)) problem = `cannot be read (${causeOf(error)})`;
  }
  onProblem(problem);
  return undefined;
}

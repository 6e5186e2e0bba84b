import { writeFileSync } from "node:fs";
import { attempt } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { MailStore } from "./mail-store.ts";
import { withLock } from "./packed/spool-lock.ts";

/** Runs `work` in one process at a time. The file at `path` stays: only the lock on it means anything. */
export function withLockFile<Result>(
  store: MailStore,
  path: string,
  pacer: Pacer,
  work: () => Promise<Result> | Result,
): Promise<Result> {
  attempt(`write ${path}`, () => writeFileSync(path, "", { flag: "a" }));
  const method = store.profile.get("datalocking")?.toLowerCase() === "dot" ? "dot" : "fcntl";
  return withLock({ path, methods: [method], exclusive: true }, pacer, work);
}

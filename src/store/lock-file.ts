import { writeFileSync } from "node:fs";
import { attempt } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { MailStore } from "./mail-store.ts";
import { withLock } from "./packed/spool-lock.ts";

/** No other program takes these locks, so only a file system without kernel locks needs another method. */
export function lockFileMethod({ profile }: MailStore): "dot" | "fcntl" {
  return profile.get("datalocking")?.toLowerCase() === "dot" ? "dot" : "fcntl";
}

/** Runs `work` in one process at a time. The file at `path` stays: only the lock on it means anything. */
export function withLockFile<Result>(
  store: MailStore,
  path: string,
  pacer: Pacer,
  work: () => Promise<Result> | Result,
): Promise<Result> {
  attempt(`write ${path}`, () => writeFileSync(path, "", { flag: "a" }));
  return withLock({ path, methods: [lockFileMethod(store)], exclusive: true }, pacer, work);
}

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Environment } from "../base/environment.ts";
import { attempt } from "../base/errors.ts";

export function temporaryDirectory(env: Environment): string {
  return env.MHTMPDIR || env.TMPDIR || tmpdir();
}

/** Gives `work` a file that only the user can reach. It goes afterwards, with whatever was put beside it. */
export async function withScratchFile<Result>(
  env: Environment,
  content: Uint8Array | string,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  const parent = temporaryDirectory(env);
  const directory = attempt(`write in ${parent}`, () => mkdtempSync(join(parent, "tmh-")));
  try {
    const path = join(directory, "message");
    writeFileSync(path, content, { mode: 0o600 });
    return await work(path);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

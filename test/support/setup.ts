import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll } from "vitest";

// No test may see the real user's mail, settings or time zone.
const scratch = mkdtempSync(join(tmpdir(), "tmh-test-"));
for (const name of Object.keys(process.env)) {
  if (/^(MH|MAIL|LC_)/.test(name)) delete process.env[name];
}
Object.assign(process.env, { HOME: scratch, TMH_ETC: "", TZ: "UTC", LANG: "C.UTF-8" });
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

fc.configureGlobal({ seed: 20261220 });

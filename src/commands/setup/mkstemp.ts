import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../base/errors.ts";
import { defineCommand } from "../core/command.ts";

export const mkstemp = defineCommand({
  summary: "Make an empty file of a new name, and print the name. Scripts written for nmh use it.",
  usage: "",
  worksWithoutProfile: true,
  switches: {
    directory: { argument: "directory", completes: "file", help: "where to make it; here by default" },
    prefix: { argument: "text", help: "what its name starts with" },
    suffix: { argument: "text", help: "what its name ends with" },
  },
  async run({ out }, args) {
    const name = `${args.text("prefix") ?? ""}${randomBytes(6).toString("hex")}${args.text("suffix") ?? ""}`;
    const path = join(args.text("directory") ?? "", name);
    attempt(`create ${path}`, () => writeFileSync(path, "", { flag: "wx", mode: 0o600 }));
    out.write(`${path}\n`);
  },
});

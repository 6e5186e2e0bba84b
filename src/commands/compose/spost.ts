import type { Command } from "../core/command.ts";
import { post } from "./post.ts";

export const spost: Command = {
  ...post,
  summary: "The old name of post -mts sendmail/pipe.",
  run(context, args) {
    args.given.unshift({ name: "mts", negated: false, value: "sendmail/pipe" });
    return post.run(context, args);
  },
};

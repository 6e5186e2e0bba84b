import { userInfo } from "node:os";
import { resolve } from "node:path";
import type { MailStore } from "./mail-store.ts";
import { readMtsConfig } from "./mts-config.ts";

/** Where the system delivers a user's mail, as mts.conf has it. */
export function systemSpool(store: MailStore, user: string, home: string): string {
  const config = readMtsConfig(store);
  return resolve(home, config.get("mmdfldir") ?? "/var/mail", config.get("mmdflfil") || user);
}

export function maildropPath(store: MailStore): string {
  const named = store.env.MAILDROP || store.profile.get("MailDrop");
  if (named) return resolve(store.root, store.expandHome(named));
  return systemSpool(store, userInfo().username, store.home);
}

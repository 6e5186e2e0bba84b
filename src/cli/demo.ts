import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import type { Environment } from "../base/environment.ts";
import { packageRoot } from "../base/package.ts";
import { dateText, localDate } from "../header/date.ts";
import { addMessage } from "../store/delivery.ts";
import { messageNumberOf } from "../store/listing.ts";
import { MailStore } from "../store/mail-store.ts";

const LATE_DELIVERY_MS = 120_000;
const SECONDS_PER_UNIT: Readonly<Record<string, number>> = { minutes: 60, hours: 3600, days: 86_400 };

/** The samples are dated like "Date: 3 hours ago", so that the demo always looks like today's mail. */
function withRealDates(message: string): string {
  return message.replace(/^Date: (\d+) (\w+) ago$/m, (_line, count: string, unit: string) => {
    const seconds = Math.floor(Date.now() / 1000) - Number(count) * (SECONDS_PER_UNIT[unit] ?? 0);
    return `Date: ${dateText(localDate(seconds))}`;
  });
}

/** One message comes while the demo runs, so that the user sees how new mail is shown. */
function deliverLater(store: MailStore): void {
  const deliver = (): void => {
    const inbox = store.ensureFolder("+inbox");
    const message = withRealDates(readFileSync(join(store.root, ".latecomer"), "utf8"));
    const number = addMessage(inbox, Buffer.from(message));
    inbox.updateSequences((sequences) => sequences.add("unseen", [number]));
  };
  setTimeout(deliver, LATE_DELIVERY_MS).unref();
}

/** A copy of the sample mailbox, which is removed when tmh exits. Its profile sends nothing out. */
export function openDemo(env: Environment): MailStore {
  const home = mkdtempSync(join(tmpdir(), "tmh-demo-"));
  process.on("exit", () => rmSync(home, { recursive: true, force: true }));
  const root = join(home, "Mail");
  cpSync(join(packageRoot, "etc", "demo"), root, { recursive: true });
  for (const name of readdirSync(root, { recursive: true, encoding: "utf8" })) {
    const path = join(root, name);
    if (messageNumberOf(basename(name))) writeFileSync(path, withRealDates(readFileSync(path, "utf8")));
  }
  const profile = join(root, ".mh_profile");
  writeFileSync(profile, readFileSync(profile, "utf8").replaceAll("$DEMO", root));
  writeFileSync(join(home, "maildrop"), "");

  // Drop the user's MH* and MAIL* variables, so that the demo cannot touch their real mail.
  const inherited = Object.entries(env).filter(([name]) => !/^(MH|MAIL)/.test(name));
  const store = MailStore.open({
    ...Object.fromEntries(inherited),
    MH: profile,
    MAILDROP: join(home, "maildrop"),
    TMH_ETC: "",
    XDG_CACHE_HOME: join(home, "cache"),
  });
  deliverLater(store);
  return store;
}

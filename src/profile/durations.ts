import { DAY_MS } from "../header/date.ts";
import type { Profile } from "./profile.ts";

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: DAY_MS };
/** Timers cannot wait much longer than three weeks, and nobody means to. */
const LONGEST_MS = DAY_MS;
/** Some SMTP servers take over a minute to accept a large message. */
const DEFAULT_TIMEOUT_MS = 120_000;

/** In milliseconds, from such as `90s`, `1.5h` or `1h30m`. Undefined for any other text. */
export function parseDuration(text: string): number | undefined {
  const terms = [...text.matchAll(/(\d+(?:\.\d+)?) ?([smhd]) ?/gy)];
  if (text === "" || terms.map(([term]) => term).join("") !== text) return undefined;
  return terms.reduce((sum, [, count, unit = ""]) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0);
}

/** Undefined if the entry is missing, `0` or `off`. */
function durationMs(profile: Profile, name: string): number | undefined {
  const value = profile.get(name)?.toLowerCase();
  if (!value || /^(0[smh]?|off)$/.test(value)) return undefined;
  const milliseconds = parseDuration(value) ?? 0;
  if (milliseconds > 0 && milliseconds <= LONGEST_MS) return milliseconds;
  throw profile.errorAt(name, `expected a time such as 30s, 5m or 1h, up to 24h, but found "${value}"`);
}

/** How often the reader takes in mail by itself; undefined for never. */
export function pollIntervalMs(profile: Profile): number | undefined {
  return durationMs(profile, "Poll-Interval");
}

/** How long an SMTP, IMAP or POP3 server may stay silent. */
export function serverTimeoutMs(profile: Profile): number {
  return durationMs(profile, "Server-Timeout") ?? DEFAULT_TIMEOUT_MS;
}

/** How long the reader waits before it sends, so that the user can take the mail back; undefined for not at all. */
export function sendDelayMs(profile: Profile): number | undefined {
  return durationMs(profile, "Send-Delay");
}

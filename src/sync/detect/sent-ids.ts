import type { Header } from "../../header/fields.ts";
import { ORIGINAL_ID_FIELDS } from "../../net/accounts/providers.ts";
import { shortDigest } from "../../store/content-hash.ts";

/**
 * Digests that an Fcc shares with the provider's copy, which may be re-encoded: of Message-ID and Subject,
 * and of Date and Subject. The second is for mail that was sent with no Message-ID, and got one from the
 * provider. A provider that replaces the Message-ID may keep ours in another field, which gives a third.
 */
export function sentIds(header: Header): string[] {
  const [subject, ...values] = ["subject", "message-id", "date", ...ORIGINAL_ID_FIELDS].map((name) =>
    header.get(name)?.replace(/\s+/g, ""),
  );
  return values.flatMap((value) => (value ? shortDigest(`${value} ${subject}`) : []));
}

export function isSameSentMessage(ours: readonly string[] = [], providers: readonly string[] = []): boolean {
  return ours[0] !== undefined && providers.includes(ours[0]);
}

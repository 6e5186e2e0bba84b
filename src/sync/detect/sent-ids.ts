import type { Header } from "../../header/fields.ts";
import { shortDigest } from "../../store/content-hash.ts";

/**
 * What an Fcc shares with the copy that a provider files, which may be encoded anew. The second name is
 * for mail that left without a Message-ID, and got one from the provider.
 */
export function sentIds(header: Header): string[] {
  const [id, date, subject] = ["message-id", "date", "subject"].map((name) =>
    header.get(name)?.replace(/\s+/g, ""),
  );
  return [id, date].flatMap((value) => (value ? shortDigest(`${value} ${subject}`) : []));
}

export function isSameSentMessage(ours: readonly string[] = [], providers: readonly string[] = []): boolean {
  return ours[0] !== undefined && providers.includes(ours[0]);
}

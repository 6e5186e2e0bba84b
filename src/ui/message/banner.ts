// What is said above a message about its signatures and its encryption.
import type { SecurityStatus } from "../../mime/text/security.ts";
import type { Verdict } from "../../pgp/signatures.ts";
import { counted } from "../../text/plural.ts";
import type { Style } from "../styled-line.ts";
import { theme } from "../theme.ts";
import { SIGNED_MARGIN, VERDICT_STYLES } from "./message-text.ts";

/** The scope goes before the signer's name, so that a long name cannot push it off the screen. */
function withScope({ text, headline }: Verdict): string {
  if (headline === undefined) return text;
  const rest = text.slice(headline.length).replace(/^,/, "");
  const comma = rest.startsWith(":") ? "" : ",";
  return `${headline}, only for the lines marked ${SIGNED_MARGIN}${comma}${rest}`;
}

export function bannerText({ verdicts, isPartial, wasDecrypted }: SecurityStatus): string {
  const [worst, ...others] = verdicts;
  if (!worst) return wasDecrypted ? "Encrypted, but not signed." : "";
  const verdict = isPartial ? withScope(worst) : worst.text;
  const more = others.length > 0 && `${counted(others.length, "more signature")}.`;
  return [`${verdict}.`, more, wasDecrypted && "Encrypted."].filter(Boolean).join(" ");
}

/** It is in reverse video, which a message's text cannot be. */
export function bannerStyle({ verdicts: [worst], isPartial }: SecurityStatus): Style {
  const kind = worst?.kind === "good" && isPartial ? "doubtful" : worst?.kind;
  return { ...(kind ? VERDICT_STYLES[kind] : theme.accent), inverse: true };
}

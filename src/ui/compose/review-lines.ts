import type { DraftSummary } from "../../compose/draft/summary.ts";
import type { ProtectionSummary } from "../../compose/send/protection.ts";
import { sizeLabel } from "../../mime/part.ts";
import { safeLine } from "../../text/safe.ts";
import { type StyledLine, span } from "../styled-line.ts";
import { quoteStyle, theme } from "../theme.ts";

const LABEL_COLUMNS = 9;

/** A label, and one value on each row, so that no recipient hides in a long line. */
function fieldLines(label: string, values: readonly string[]): StyledLine[] {
  return values.map((value, index) => [
    span((index === 0 ? `${label}:` : "").padEnd(LABEL_COLUMNS), theme.strong),
    span(value),
  ]);
}

/** MH's Dcc is what other mail programs call Bcc. */
function recipientLines(field: string, addresses: readonly string[]): StyledLine[] {
  if (field !== "Dcc") return fieldLines(field, addresses);
  return fieldLines("Bcc", addresses).map((line) => [
    ...line,
    span("  (Dcc: the same message)", theme.faint),
  ]);
}

function protectionLines({ label, sign, encrypt, protectsSubject, keys }: ProtectionSummary): StyledLine[] {
  if (!sign && !encrypt) return [];
  const exposed = protectsSubject ? "the addresses" : "the subject or the addresses";
  const caveat = encrypt ? `, but not ${exposed}` : "";
  return fieldLines("OpenPGP", [
    `${label}${caveat}`,
    ...keys.map(({ address, key }) => (key.includes(address) ? key : `${address}: ${key}`)),
  ]);
}

export function reviewLines(
  summary: DraftSummary,
  protection: ProtectionSummary,
  refusal?: string,
): StyledLine[] {
  const { from, recipients, fcc, subject, attachments, text } = summary;
  const warnings = new Set([...summary.warnings, ...protection.warnings]);
  const fields = [...new Set(recipients.map(({ field }) => field))];
  const addressesIn = (name: string): string[] =>
    recipients.filter(({ field }) => field === name).map(({ address }) => address);
  const bodyLine = (line: string): StyledLine => [
    span(line, line.startsWith(">") ? quoteStyle(1) : theme.plain),
  ];
  return [
    ...(refusal ? [[span(`! ${safeLine(refusal)}`, theme.error)]] : []),
    ...[...warnings].map((warning) => [span(`! ${warning}`, theme.warning)]),
    ...fieldLines("From", from ? [from] : []),
    ...fields.flatMap((name) => recipientLines(name, addressesIn(name))),
    ...fieldLines("Fcc", fcc),
    ...fieldLines("Subject", [subject]),
    ...fieldLines(
      "Attach",
      attachments.map(({ name, size }) => `${name}  ${sizeLabel(size)}`),
    ),
    ...protectionLines(protection),
    [],
    ...text.trimEnd().split("\n").map(bodyLine),
  ];
}

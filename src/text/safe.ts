/** C0 and C1 controls, except tab and newline. */
const CONTROLS = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/g;
/** Bidirectional embeddings, overrides and isolates, which reorder the text around them. */
const REORDERING = /[\u202a-\u202e\u2066-\u2069]/g;
const LINE_BREAKS = /\r\n|[\r\u2028\u2029]/g;

/** Untrusted text, made safe for a terminal. Tabs and newlines stay; other controls show as `?`. */
export function safeText(text: string): string {
  return text.replace(LINE_BREAKS, "\n").replace(REORDERING, "").replace(CONTROLS, "?");
}

/** Like safeText, for a value that must stay on one line. */
export function safeLine(text: string): string {
  return safeText(text).replace(/[\t\n]+/g, " ");
}

const COMBINING_MARK = /[\u0300-\u036f\u3099\u309a]/;
/** Unicode's limit for stream-safe text (UAX #15), and far more than any language needs. */
const LONG_RUN_OF_MARKS = /[\p{M}\uff9e\uff9f]{30}(?=[\p{M}\uff9e\uff9f])/gu;
const GRAPHEME_JOINER = "\u034f";

/** `normalize` for text from mail. It sorts each run of marks in quadratic time, so long runs are broken up. */
export function normalized(text: string, form: "NFC" | "NFD" | "NFKC" | "NFKD"): string {
  return text.replace(LONG_RUN_OF_MARKS, `$&${GRAPHEME_JOINER}`).normalize(form);
}

/** macOS writes ö as an o and a mark, which nobody types. */
export function composed(text: string): string {
  return COMBINING_MARK.test(text) ? normalized(text, "NFC") : text;
}

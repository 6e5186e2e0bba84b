import type { Address } from "../header/address.ts";
import type { MailDate } from "../header/date.ts";
import { safeText } from "../text/safe.ts";

const UNSAFE = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/;
const CONTROLS = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029]/g;

/**
 * Text from a message, with each control but tab and newline turned into the space that compression
 * would make of it. All such text passes through here, so not even `%(putlit)` can print a control.
 */
export function withoutControls(text: string): string {
  return UNSAFE.test(text) ? safeText(text.replaceAll("\r\n", "\n").replace(CONTROLS, " ")) : text;
}

/** A component during one run. Functions such as `%(date2local)` change it for those that follow. */
export class Component {
  text: string | undefined;
  date: MailDate | undefined = undefined;
  weekdayAsked = false;
  address: Address | undefined = undefined;
  /** What `%(compflag)` reads: that the date is invalid, or that an address is the user's. */
  flag = false;
  /** Whether it held a date, or an address that could be parsed. */
  parsed = false;
  /** Whether it is a header field, which loses the line break that ends it. */
  readonly trimmed: boolean;

  constructor(name: string, given: string | undefined) {
    const text = given && withoutControls(given);
    this.trimmed = name !== "body" && Boolean(text);
    this.text = this.trimmed && text?.endsWith("\n") ? text.slice(0, -1) : text;
  }
}

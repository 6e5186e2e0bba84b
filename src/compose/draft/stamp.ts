import { dateText, localDate } from "../../header/date.ts";

/** The present moment, as a Date field or an annotation writes it. */
export function currentDateText(): string {
  return dateText(localDate(Math.floor(Date.now() / 1000)));
}

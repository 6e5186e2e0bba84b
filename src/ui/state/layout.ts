// Where the list goes while a message is open.

import type { Layout } from "../../commands/core/reader-switches.ts";
import type { Size } from "../terminal/pane.ts";

export type Arrangement = Exclude<Layout, "auto">;

const MIN_COLUMNS_FOR_BESIDE = 180;
/** With fewer rows, a third of them for the list would leave too little of the message. */
const MIN_ROWS_FOR_SPLIT = 34;
/** `w` does not offer the two side by side in a narrower window. */
const MIN_COLUMNS_TO_OFFER_BESIDE = 120;

export function arrangementFor(layout: Layout, { width, height }: Size): Arrangement {
  if (layout !== "auto") return layout;
  if (width >= MIN_COLUMNS_FOR_BESIDE) return "beside";
  return height >= MIN_ROWS_FOR_SPLIT ? "split" : "full";
}

/** Gives `auto` in place of the arrangement that `auto` would choose, so that the layout follows resizes again. */
export function nextLayout(layout: Layout, size: Size): Layout {
  const offered: Arrangement[] = ["full", "split"];
  if (size.width >= MIN_COLUMNS_TO_OFFER_BESIDE) offered.push("beside");
  const next = offered[(offered.indexOf(arrangementFor(layout, size)) + 1) % offered.length] ?? "full";
  return next === arrangementFor("auto", size) ? "auto" : next;
}

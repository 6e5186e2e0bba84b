import { existsSync } from "node:fs";
import { join } from "node:path";
import type { FormatHost } from "../../format/host.ts";
import { layOut } from "../../format/mhl/layout.ts";
import type { Header } from "../../header/fields.ts";
import { readFilter } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";

/** The lines of a header for the reader: by the user's own mhl.format if there is one, else by mhl.tmh. */
export function layOutHeader(store: MailStore, host: FormatHost, header: Header, columns: number): string[] {
  const own = join(store.root, "mhl.format");
  const filter = readFilter(store, existsSync(own) ? own : "mhl.tmh");
  const lines = layOut(filter, host, { header }, columns).split("\n");
  const hasText = (line: string): boolean => line.trim() !== "";
  return lines.slice(lines.findIndex(hasText), lines.findLastIndex(hasText) + 1);
}

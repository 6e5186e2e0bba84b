// The table that folder and folders print, laid out as nmh's is.
import { readdirSync } from "node:fs";
import type { Folder } from "../../store/folder.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import { counted } from "../../text/plural.ts";
import { safeLine } from "../../text/safe.ts";
import { fitToWidth, textWidth } from "../../text/width.ts";

export interface FolderSummary {
  name: string;
  count: number;
  low: number;
  high: number;
  /** Only if it lies among the messages. */
  current?: number;
  /** Whether it holds subfolders, or files that are not MH's. */
  hasOthers?: boolean;
}

export function summarize(folder: Folder): FolderSummary {
  const { size: count, first: low = 0, last: high = 0 } = folder.numbers();
  const { current = 0 } = folder.sequences();
  const files = folder.files ? readdirSync(folder.path) : [];
  const visible = files.filter((name) => !name.startsWith(".") && !name.startsWith(BACKUP_PREFIX));
  return {
    name: folder.name,
    count,
    low,
    high,
    current: count > 0 && current >= low && current <= high ? current : undefined,
    hasOthers: visible.length > count,
  };
}

export class SummaryTable {
  private readonly widths: Record<"name" | "count" | "low" | "high" | "current", number>;

  constructor(private readonly summaries: readonly FolderSummary[]) {
    const widest = (text: (summary: FolderSummary) => string | number): number =>
      summaries.reduce((width, summary) => Math.max(width, textWidth(`${text(summary)}`)), 0);
    this.widths = {
      // With room for the current folder's plus sign.
      name: widest(({ name }) => `${safeLine(name)}+`),
      count: widest(({ count }) => count || "no"),
      low: widest(({ low }) => low),
      high: widest(({ high }) => high),
      current: widest(({ current }) => current ?? 0),
    };
  }

  header(): string {
    const { name, count, low, high, current } = this.widths;
    const left = `${"FOLDER".padEnd(name)} ${"# MESSAGES".padStart(count + 13)}`;
    return `${left} ${" RANGE".padEnd(low + high + 4)}; ${"CUR".padEnd(current + 4)}  (OTHERS)\n`;
  }

  row({ name, count, low, high, current, hasOthers }: FolderSummary, isCurrent: boolean): string {
    const { widths } = this;
    const padded = (value: string | number, width: number): string => `${value}`.padStart(width);
    const range = `(${padded(low, widths.low)}-${padded(high, widths.high)})`;
    let row = fitToWidth(`${safeLine(name)}${isCurrent ? "+" : ""}`, widths.name);
    row += ` has ${padded(count || "no", widths.count)} message${count === 1 ? " " : "s"}`;
    if (count > 0) row += `  ${range}`;
    else if (hasOthers) row += " ".repeat(range.length + 2);
    if (current !== undefined) row += `; cur=${padded(current, widths.current)}`;
    if (hasOthers) row += `;${" ".repeat(current === undefined ? widths.current + 6 : 0)} (others)`;
    return `${row}.\n`;
  }

  total(): string {
    const messages = this.summaries.reduce((sum, { count }) => sum + count, 0);
    return `TOTAL = ${counted(messages, "message")} in ${counted(this.summaries.length, "folder")}.\n`;
  }
}

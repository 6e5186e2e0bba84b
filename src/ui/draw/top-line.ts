import { explainOrThrow } from "../../base/errors.ts";
import { runFormat } from "../../format/machine.ts";
import { describeOrder } from "../../mail/lists/order.ts";
import { counted } from "../../text/plural.ts";
import { safeLine } from "../../text/safe.ts";
import { ellipsize } from "../../text/width.ts";
import type { Reader } from "../reader.ts";
import { parseSgr } from "../sgr.ts";
import type { ShownList } from "../state/shown-list.ts";
import { fitLine, lineWidth, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

const MIN_TITLE_COLUMNS = 20;

/** Such as "3 new below". */
function describeArrivals({ hiddenArrivals, list, top }: ShownList): string | undefined {
  const { size, last } = hiddenArrivals;
  return last === undefined
    ? undefined
    : `${size} new ${list.rows.rowShowing(last) < top ? "above" : "below"}`;
}

function statusComponents(open: ShownList): Map<string, string | undefined> {
  const { source, list, unseen, order, title } = open;
  const folder = source.spansFolders ? undefined : source.asFolder;
  // Search results are reversed by default, so that is not shown.
  const described = describeOrder(folder ? order : { ...order, reversed: false });
  return new Map([
    ["folder", title ?? folder?.name],
    ["packed", folder?.files ? undefined : "yes"],
    ["total", `${list.existing.size}`],
    ["unseen", `${unseen.size}`],
    ["selected", `${list.selection.size}`],
    ["arrived", describeArrivals(open)],
    ["shown", list.limit && `${list.listed.size}`],
    ["limit", list.limit?.description],
    ["order", described || undefined],
    ["readonly", folder?.readOnly ? "yes" : undefined],
  ]);
}

/**
 * The top line, formatted by status.tmh. A long title, such as a conversation's subject, is shortened to leave
 * room for the status after it, and for `reserved` columns at the end.
 */
export function statusLine({ open, settings, status }: Reader, width: number, reserved = 0): StyledLine {
  const { statusFormat, host } = settings;
  const components = new Map([...statusComponents(open), ...status]);
  const formatted = (): StyledLine =>
    parseSgr(
      runFormat(statusFormat, host, { component: (name) => components.get(name), width, limit: width }),
    );
  try {
    if (open.title !== undefined) {
      components.set("folder", "");
      const room = width - reserved - lineWidth(formatted()) - 1;
      components.set("folder", ellipsize(open.title, Math.max(MIN_TITLE_COLUMNS, room)));
    }
    return formatted();
  } catch (error) {
    return [span(explainOrThrow(error), theme.error)];
  }
}

/** The top line over an editor. The bottom line is hidden then, so this says if a prompt or an error is pending. */
export function capturedTopLine(reader: Reader, title: string, hint: string, width: number): StyledLine {
  const { prompts, notice, openDrafts, status } = reader;
  const others = openDrafts.length - 1;
  const left = [span(` ${safeLine(title)}`, theme.strong)];
  const right = [
    others > 0 && span(`${counted(others, "more draft")}  `),
    status.has("queue") && span(`${status.get("queue")}  `, theme.warning),
    prompts.length > 0 && span("a question waits  ", theme.warning),
    prompts.length === 0 && notice?.isError && span("an error waits  ", theme.error),
    span(`${hint} `, theme.faint),
  ].filter((part) => typeof part === "object");
  return [...fitLine(left, width - lineWidth(right) - 1), span(" "), ...right];
}

/** The terminal's title, such as "(35) +inbox - tmh". */
export function titleOf({ lists: { folder, folderList } }: Reader): string {
  const { size } = folderList.unseen;
  return `${size > 0 ? `(${size}) ` : ""}${folder.files ? "+" : ""}${folder.name} - tmh`;
}

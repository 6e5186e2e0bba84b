import { explain } from "../../base/errors.ts";
import { runFormat } from "../../format/machine.ts";
import { MhFolder } from "../../store/mh-folder.ts";
import { type Line, span } from "../line.ts";
import type { OpenFolder } from "../open-folder.ts";
import type { Reader } from "../reader.ts";
import { parseSgr } from "../sgr.ts";
import { theme } from "../theme.ts";

function statusComponents({ folder, list, unseen, order }: OpenFolder): Map<string, string | undefined> {
  const sorting = order.key === "number" ? "" : `by ${order.key}`;
  return new Map([
    ["folder", folder.name],
    ["packed", folder instanceof MhFolder ? undefined : "yes"],
    ["total", `${list.existing.size}`],
    ["unseen", `${unseen.size}`],
    ["selected", `${list.selection.size}`],
    ["shown", list.limit && `${list.listed.size}`],
    ["limit", list.limit?.description],
    ["order", `${order.threaded ? "threads" : ""} ${sorting}`.trim() || undefined],
    ["readonly", folder.readOnly ? "yes" : undefined],
  ]);
}

/** The open folder, as status.tmh describes it. */
export function statusLine({ open, settings, status }: Reader, width: number): Line {
  const { statusFormat, host } = settings;
  const components = new Map([...statusComponents(open), ...status]);
  try {
    return parseSgr(
      runFormat(statusFormat, host, { component: (name) => components.get(name), width, limit: width }),
    );
  } catch (error) {
    const explanation = explain(error);
    if (explanation === undefined) throw error;
    return [span(explanation, theme.error)];
  }
}

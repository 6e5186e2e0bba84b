// An outcome as text. Mailbox names come from the server, so the caller must make it safe to print.
import { COUNTERS, type Counter, type Outcome, type SafetyStop } from "./outcome.ts";

const LABELS: Record<Counter, string> = {
  fetched: "fetched",
  uploaded: "uploaded",
  paired: "already here",
  keptLocal: "kept local",
  localFlags: "marked here",
  remoteFlags: "marked on the server",
  refiled: "refiled here",
  moved: "moved on the server",
  removed: "removed here",
  trashed: "moved to Trash",
  filedLocally: "filed only here and moved to Trash on the server",
  unlabeled: "unlabeled on the server",
  leftRemote: "gone from here and left on the server",
};

/** Such as "+inbox: 3 fetched, 1 moved to Trash". */
export function summaryLines({ byFolder, created, deleted }: Outcome): string[] {
  const byName = [...byFolder].sort(([a], [b]) => a.localeCompare(b));
  return [
    ...[...created].map((mailbox) => `mailbox ${mailbox} created`),
    ...byName.map(([folder, counts]) => {
      const parts = COUNTERS.filter((counter) => counts.has(counter)).map(
        (counter) => `${counts.get(counter)} ${LABELS[counter]}`,
      );
      return `+${folder}: ${parts.join(", ")}`;
    }),
    ...[...deleted].map((mailbox) => `mailbox ${mailbox} deleted`),
  ];
}

function stopText({ folder, mailbox, side, isMissing, gone, total }: SafetyStop): string {
  const where = side === "folder" ? "the folder" : `the mailbox ${mailbox}`;
  const what = isMissing ? `${where} is missing` : `${gone} of its ${total} messages have gone from ${where}`;
  const [force, restore] =
    side === "folder"
      ? [
          `moves the server's copies to Trash${isMissing ? " and deletes the mailbox" : ""}`,
          "fetches them again",
        ]
      : ["removes our copies too", "uploads them again"];
  const name = /^[\w./-]+$/.test(folder) ? `+${folder}` : `'+${folder.replaceAll("'", "'\\''")}'`;
  return `stopped for +${folder}: ${what}. "sync -force ${name}" ${force}, and "sync -restore ${name}" ${restore}`;
}

/** The safety stops and problems, one to a line. */
export function errorLines({ stops, problems }: Outcome): string[] {
  return [...stops.map(stopText), ...problems];
}

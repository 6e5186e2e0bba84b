import type { Pacer } from "../../base/pacer.ts";
import { MessageFile } from "../../store/message.ts";
import { headerOrEmpty } from "../headers.ts";
import { secondsOf } from "./entry.ts";
import type { Sighting } from "./survey.ts";

/** Neighbours in a folder are of about one age, so the date of one stands for this many. */
const RUN_LENGTH = 50;

/** About newest first, from few headers. A file's own time would not do: a copy of the mail resets it. */
export async function newestMailFirst(
  root: string,
  unread: readonly Sighting[],
  pacer: Pacer,
): Promise<Sighting[]> {
  const runs: { seconds: number; sightings: Sighting[] }[] = [];
  for (const sighting of unread.toReversed()) {
    const run = runs.at(-1)?.sightings;
    if (run && run.length < RUN_LENGTH && run[0]?.folder === sighting.folder) {
      run.push(sighting);
      continue;
    }
    const header = headerOrEmpty(new MessageFile(`${root}/${sighting.folder}/${sighting.number}`));
    runs.push({ seconds: secondsOf(header, Date.now()), sightings: [sighting] });
    if (pacer.due) await pacer.pause({ label: "Indexing", done: 0, total: unread.length });
  }
  return runs.sort((a, b) => b.seconds - a.seconds).flatMap(({ sightings }) => sightings);
}

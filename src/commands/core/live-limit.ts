import type { Folder } from "../../store/folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { View } from "./view.ts";

/** Limits how often the list is rebuilt during a search. */
const REFRESH_MS = 150;

/** Limits the reader's list to a search's matches as they come. With none, the list stays as it was. */
export class LiveLimit {
  private readonly pending: number[] = [];
  private shown = NumberSet.empty;
  private shownAt = 0;

  /** `destination` is the folder being searched, if that is not the open one. */
  constructor(
    private readonly view: { limit(numbers: NumberSet, description: string): void; goTo?: View["goTo"] },
    private readonly description: string,
    private readonly destination?: Folder,
  ) {}

  add(numbers: readonly number[]): void {
    for (const number of numbers) this.pending.push(number);
    if (Date.now() - this.shownAt >= REFRESH_MS) this.flush();
  }

  flush(): void {
    if (this.pending.length === 0) return;
    if (this.destination && this.shownAt === 0) this.view.goTo?.(this.destination);
    this.shown = this.shown.union(NumberSet.of(this.pending.splice(0)));
    this.view.limit(this.shown, this.description);
    this.shownAt = Date.now();
  }
}

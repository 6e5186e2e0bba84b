import { addToGroup } from "../../base/collections.ts";
import type { MailContext } from "../../store/context.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { type MessageRef, referToFile } from "../../store/reference.ts";
import type { FiledAt } from "../rules/apply.ts";
import type { DeliveryListener } from "./incorporation.ts";

/** New mail that waits for the rules, and is reported only when they have said where it goes. */
export class RuledArrivals {
  private readonly arrivals: { reference: MessageRef; seen: boolean; places: FiledAt[] }[] = [];
  private folder: FolderFiles | undefined;
  private settled = 0;

  constructor(
    private readonly context: MailContext,
    private readonly listener: DeliveryListener,
  ) {}

  add(folder: FolderFiles, number: number, seen: boolean): void {
    this.folder = folder;
    this.arrivals.push({ reference: referToFile(folder, number), seen, places: [{ folder, number }] });
  }

  /** The rest must stay where the next run will recognise them. That run gives them to the rules. */
  settle(): void {
    this.settled = this.arrivals.length;
  }

  async sort(address: string | undefined): Promise<void> {
    const { context, folder, arrivals } = this;
    if (!folder) return;
    try {
      const { applyRules } = await import("../rules/apply.ts");
      const references = arrivals.slice(0, this.settled).map(({ reference }) => reference);
      const onSorted = (index: number, places: FiledAt[]): void => {
        const arrival = arrivals[index];
        if (arrival) arrival.places = places;
      };
      await applyRules(context, folder, references, { address, onSorted });
    } finally {
      this.report(folder);
    }
  }

  /** Folder by folder, starting with the one that the mail came into. */
  private report(first: FolderFiles): void {
    const { arrivals, listener } = this;
    const byFolder = new Map<FolderFiles, { number: number; seen: boolean }[]>([[first, []]]);
    for (const { places, seen } of arrivals) {
      if (places.length === 0) listener.onRuledAway?.();
      for (const { folder, number } of places) addToGroup(byFolder, folder, { number, seen });
    }
    for (const [folder, messages] of byFolder) {
      for (const { number, seen } of messages) listener.onDelivered?.(folder, number, seen);
    }
  }
}

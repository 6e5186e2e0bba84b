import { addToGroup } from "../../base/collections.ts";
import type { MailContext } from "../../store/context.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { type MessageRef, referToFile } from "../../store/reference.ts";
import type { FiledAt } from "../rules/apply.ts";
import type { DeliveryListener } from "./incorporation.ts";

/** New mail that waits for the rules, and is reported only when they have said where it goes. */
export class RuleQueue {
  private readonly arrivals: { reference: MessageRef; seen: boolean; locations: FiledAt[] }[] = [];
  private folder: FolderFiles | undefined;
  private acknowledged = 0;

  constructor(
    private readonly context: MailContext,
    private readonly listener: DeliveryListener,
  ) {}

  add(folder: FolderFiles, number: number, seen: boolean): void {
    this.folder = folder;
    this.arrivals.push({ reference: referToFile(folder, number), seen, locations: [{ folder, number }] });
  }

  /**
   * Only acknowledged messages are filed. The rest stay where the next run will recognise them and apply the
   * rules.
   */
  acknowledge(): void {
    this.acknowledged = this.arrivals.length;
  }

  async applyRules(address: string | undefined): Promise<void> {
    const { context, folder, arrivals } = this;
    if (!folder) return;
    try {
      const { applyRules } = await import("../rules/apply.ts");
      const references = arrivals.slice(0, this.acknowledged).map(({ reference }) => reference);
      const onSorted = (index: number, locations: FiledAt[]): void => {
        const arrival = arrivals[index];
        if (arrival) arrival.locations = locations;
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
    for (const { locations, seen } of arrivals) {
      if (locations.length === 0) listener.onDiscarded?.();
      for (const { folder, number } of locations) addToGroup(byFolder, folder, { number, seen });
    }
    for (const [folder, messages] of byFolder) {
      for (const { number, seen } of messages) listener.onDelivered?.(folder, number, seen);
    }
  }
}

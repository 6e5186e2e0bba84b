import { compileFormat } from "../../format/compile.ts";
import { runFormat } from "../../format/machine.ts";
import { endedLine } from "../../format/output.ts";
import type { FolderPass } from "../../store/folder-pass.ts";
import { formatHost } from "../../store/formats.ts";
import { NumberSet, type Range } from "../../store/number-set.ts";
import { Sequences } from "../../store/sequences.ts";
import { Lister } from "./lister.ts";

interface ListingSettings {
  source: string;
  width: number;
  /** As they were when the listing began, so that every thread sees the same. */
  sequences: { name: string; ranges: readonly Range[] }[];
}

/** Lines of a listing, and what was wrong with any of their messages. */
interface Listing {
  text: string;
  problems: string[];
}

export const listingPass: FolderPass<ListingSettings, Listing> = {
  label: "Listing",
  prepare(store, folder, { source, width, sequences: lists }) {
    const format = compileFormat(source, "the format");
    const lister = new Lister(format, formatHost(store));
    const sequences = new Sequences();
    for (const { name, ranges } of lists) sequences.set(name, NumberSet.ofRanges(ranges));
    const unseen = sequences.unionOf(store.unseenSequences);
    const { current } = sequences;

    return (numbers) => {
      const listing: Listing = { text: "", problems: [] };
      for (const number of numbers) {
        const state = { current: number === current, unseen: unseen.has(number), sequences };
        const message = lister.input(folder, number, state, width);
        listing.text += endedLine(runFormat(format, lister.host, message));
        if (message.problem) listing.problems.push(`message ${number}: ${message.problem}`);
      }
      return listing;
    };
  },
};

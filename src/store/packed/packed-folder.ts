import { dirname } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { isWritable } from "../../system/shared-file.ts";
import type { PendingRemovals } from "../folder.ts";
import type { MailStore } from "../mail-store.ts";
import { NumberSet } from "../number-set.ts";
import { MemoryFolder } from "./memory-folder.ts";
import type { PackedFile } from "./packed-file.ts";
import { PackedMessage } from "./packed-message.ts";
import { rewriteWithout } from "./rewrite.ts";

/** An mbox or MMDF file as a folder. Removing a message touches the file only at `write`. */
export class PackedFolder extends MemoryFolder implements PendingRemovals {
  constructor(
    name: string,
    private readonly file: PackedFile,
    private readonly store: MailStore,
  ) {
    super(name, file.path, file.entries.length);
  }

  get pending(): PendingRemovals {
    return this;
  }

  /** An atomic rewrite needs a new file beside the old one. */
  get readOnly(): boolean {
    return !isWritable(this.path) || !isWritable(dirname(this.path));
  }

  get removed(): NumberSet {
    return this.all.minus(this.present);
  }

  message(number: number): PackedMessage {
    return new PackedMessage(this.file, this.itemFor(this.file.entries, number), number);
  }

  remove(numbers: Iterable<number>): void {
    if (this.readOnly) throw new UserError(`${this.name} is read-only`);
    this.present = this.present.minus(NumberSet.of(numbers));
  }

  restore(numbers: Iterable<number>): void {
    this.present = this.present.union(NumberSet.of(numbers).intersect(this.all));
  }

  async write(pacer: Pacer): Promise<void> {
    await rewriteWithout(this.store, this.file, this.removed, pacer);
  }
}

import { clamp, type Motion, rowsOf, scrollTo } from "./motion.ts";

/** A cursor in a short list. */
export class Menu<Item> {
  index = 0;
  top = 0;
  private height = 1;

  constructor(readonly items: readonly Item[]) {}

  get chosen(): Item {
    return this.items[this.index] as Item;
  }

  get visibleItems(): readonly Item[] {
    return this.items.slice(this.top, this.top + this.height);
  }

  resize(height: number): void {
    this.height = height;
    this.top = scrollTo(this.index, this.top, height, this.items.length);
  }

  moveTo(index: number): void {
    this.index = clamp(index, 0, this.items.length - 1);
  }

  move(motion: Motion): void {
    this.moveTo(this.index + rowsOf(motion, this.height));
  }
}

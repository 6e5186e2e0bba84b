import type { Part } from "../../mime/part.ts";
import { PictureIndex, type PictureSource } from "../../mime/pictures.ts";
import type { BodyLine } from "../../mime/text/lines.ts";
import type { Figure } from "../state/pager.ts";
import type { Pictures } from "./pictures.ts";

/** Every frame goes through the pictures of the lines in view. */
const MAX_PICTURES_UNDER_LINE = 500;

/** A message's pictures as the pager's figures, each made when its line first comes near the window. */
export class MessagePictures {
  private readonly index: PictureIndex;
  private readonly below = new Map<BodyLine, Figure[]>();
  private readonly above = new Map<BodyLine, Figure[]>();

  constructor(
    { root, lines }: { root: Part; lines: readonly BodyLine[] },
    private readonly pictures: Pictures,
  ) {
    this.index = new PictureIndex(root, lines);
  }

  /** The pictures between two lines of the body. At either end of the body, one line is undefined. */
  between(upper: BodyLine | undefined, lower: BodyLine | undefined): Figure[] {
    const after = upper && (upper.part ?? upper.images) ? this.figuresBelow(upper) : [];
    return lower?.imagesBefore ? [...after, ...this.figuresAbove(lower)] : after;
  }

  private figuresBelow(line: BodyLine): Figure[] {
    const { part, images } = line;
    const figures =
      this.below.get(line) ?? this.figuresOf(part ? [this.index.ofPart(part)] : this.sourcesOf(images));
    this.below.set(line, figures);
    return figures;
  }

  private figuresAbove(line: BodyLine): Figure[] {
    const figures = this.above.get(line) ?? this.figuresOf(this.sourcesOf(line.imagesBefore));
    this.above.set(line, figures);
    return figures;
  }

  private sourcesOf(images: BodyLine["images"] = []): (PictureSource | undefined)[] {
    return images.slice(0, MAX_PICTURES_UNDER_LINE).map((image) => this.index.ofImage(image));
  }

  private figuresOf(sources: (PictureSource | undefined)[]): Figure[] {
    return sources.flatMap((source) => (source ? this.pictures.figureOf(source) : []));
  }
}

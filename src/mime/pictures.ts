// Finds the pictures that a message holds, and the line that each belongs under.
import { groupBy } from "../base/collections.ts";
import { contentChunks } from "./content.ts";
import { base64Decoder } from "./encodings/base64.ts";
import { allParts, approximateSize, type Part } from "./part.ts";
import type { BodyLine, EmbeddedImage } from "./text/lines.ts";

const PICTURE_TYPE = /^image\/(x-)?(a?png|p?jpe?g|gif|webp)$/;
/** Types that leave the format to the file's name. */
const VAGUE_TYPE = /^(application\/octet-stream|image\/(\*|unknown))$/;
const PICTURE_NAME = /\.(png|jpe?g|gif|webp)$/i;
const DATA_URL = /^data:([^;,]{1,40})(?:;[^;,]{1,100}){0,4};base64,/i;
const CHUNK_CHARACTERS = 64 * 1024;

export interface PictureSource {
  /** In bytes, roughly. */
  readonly size: number;
  /** Whether it was sent as a file, and so is unlikely to be a logo. */
  readonly isAttachment: boolean;
  /** The size that the HTML gives it, in pixels. */
  readonly width?: number;
  readonly height?: number;
  chunks(): Iterable<Buffer>;
}

export function isPicture({ type, name = "" }: Part): boolean {
  return PICTURE_TYPE.test(type) || (VAGUE_TYPE.test(type) && PICTURE_NAME.test(name));
}

export function mayHavePictures({ part, images, imagesBefore }: BodyLine): boolean {
  return part ? isPicture(part) : (images ?? imagesBefore) !== undefined;
}

function partSource(part: Part): PictureSource {
  const isForHtml = (part.header.get("content-id") ?? part.header.get("content-location")) !== undefined;
  return {
    size: approximateSize(part),
    isAttachment: part.disposition.value === "attachment" || !isForHtml,
    chunks: () => contentChunks(part),
  };
}

function dataSource(url: string): PictureSource | undefined {
  const [prefix = "", type = ""] = DATA_URL.exec(url) ?? [];
  if (!PICTURE_TYPE.test(type.toLowerCase())) return undefined;
  return {
    size: ((url.length - prefix.length) * 3) / 4,
    isAttachment: false,
    *chunks() {
      const decode = base64Decoder();
      for (let start = prefix.length; start < url.length; start += CHUNK_CHARACTERS) {
        const end = start + CHUNK_CHARACTERS;
        yield decode(Buffer.from(url.slice(start, end), "latin1"), end >= url.length);
      }
    },
  };
}

/** A cid: URL is the Content-ID without its brackets, and percent-encoded (RFC 2392). */
function contentIdIn(url: string): string {
  const unescaped = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return url.slice("cid:".length).replace(/%([\da-f]{2})/gi, unescaped);
}

function normalizedId(contentId: string): string {
  return contentId.replace(/[<>\s]/g, "").toLowerCase();
}

/** The pictures of one rendering of a message. */
export class PictureIndex {
  private partsById: Map<string, Part[]> | undefined;
  private embeddedParts: Set<Part | undefined> | undefined;

  constructor(
    private readonly root: Part,
    private readonly lines: readonly BodyLine[],
  ) {}

  /** The picture that a part's marker line stands for, unless the HTML shows it in its place. */
  ofPart(part: Part): PictureSource | undefined {
    if (!isPicture(part)) return undefined;
    this.embeddedParts ??= new Set(
      this.lines
        .filter((line) => line.imagesBefore ?? line.images)
        .flatMap(({ imagesBefore = [], images = [] }) => [...imagesBefore, ...images])
        .map((image) => this.partFor(image)),
    );
    return this.embeddedParts.has(part) ? undefined : partSource(part);
  }

  ofImage(image: EmbeddedImage): PictureSource | undefined {
    const part = this.partFor(image);
    const source = part ? partSource(part) : dataSource(image.url);
    return source && { ...source, isAttachment: false, width: image.width, height: image.height };
  }

  /** Enclosed messages may use the same Content-ID. Such parts are shown at their markers, so that none is mistaken. */
  private partFor({ url }: EmbeddedImage): Part | undefined {
    if (!/^cid:/i.test(url)) return undefined;
    this.partsById ??= groupBy(allParts(this.root).filter(isPicture), ({ header }) =>
      normalizedId(header.get("content-id") ?? ""),
    );
    const parts = this.partsById.get(normalizedId(contentIdIn(url)));
    return parts?.length === 1 ? parts[0] : undefined;
  }
}

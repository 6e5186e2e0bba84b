// What the reader and the decoder's process send each other.
import type { Color } from "../terminfo/colors.ts";

export const MAX_BYTES = 32 * 1024 * 1024;
export const MAX_PIXELS = 100_000_000;
export const MAX_MEMORY_BYTES = 512 * 1024 * 1024;
export const MAX_SECONDS = 10;

export interface PixelSize {
  width: number;
  height: number;
}

/** How a terminal draws pictures. */
export interface Graphics {
  protocol: "kitty" | "iterm2" | "sixel" | "blocks";
  cell: PixelSize;
  /** The largest picture to send it. */
  largest: PixelSize;
  /** Sixel's colour registers, or the colours that half blocks can have. */
  colors: number;
}

export interface DecodeRequest {
  graphics: Graphics;
  /** The room for the picture, in cells. */
  columns: number;
  rows: number;
  /** The size that the HTML gives it. */
  declared: Partial<PixelSize>;
  isAttachment: boolean;
}

/** A picture in a terminal's own encoding, in a form from which any range of its rows can be drawn. */
export type Encoding =
  | { protocol: "kitty"; base64Png: string }
  | { protocol: "iterm2"; base64PngByRow: string[] }
  /** A band is six pixels high. */
  | { protocol: "sixel"; palette: string; bands: string[] }
  /** A cell holds two pixels, one above the other. */
  | { protocol: "blocks"; pixelRows: Color[][] };

export interface Rendering extends PixelSize {
  kind: "rendering";
  columns: number;
  rows: number;
  cell: PixelSize;
  encoding: Encoding;
}

/** A decoration is a logo or a spacer. A `reason` follows "This picture is not shown:". */
export type DecodeResult = Rendering | { kind: "decoration" } | { kind: "refusal"; reason: string };

/** The picture's bytes come in chunks, and then the request. */
export type DecoderInput = Uint8Array | DecodeRequest;

export function refusal(reason: string): DecodeResult {
  return { kind: "refusal", reason };
}

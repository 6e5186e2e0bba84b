// Decodes a picture and fits it to its room. This runs in the decoder's process.
import { canLoad } from "../base/package.ts";
import { encode, loadSharp, loadSixel } from "./encode.ts";
import {
  type DecodeRequest,
  type DecodeResult,
  type Graphics,
  MAX_PIXELS,
  type PixelSize,
  refusal,
} from "./ipc.ts";

const SIGNATURE = /^(\x89PNG\r\n\x1a\n|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP)/s;
/** libvips's names. The one for GIF is that of libnsgif. */
const LOADERS = ["Png", "Jpeg", "Nsgif", "Webp"].map((format) => `VipsForeignLoad${format}Buffer`);
/** In pixels. A smaller or thinner picture is a logo, a button or a rule; a file must be smaller still. */
const DECORATION_AREA = 160 * 160;
const ATTACHED_DECORATION_AREA = 48 * 48;
const DECORATION_SIDE = 24;

function prepareSharp(): ReturnType<typeof loadSharp> {
  const sharp = loadSharp();
  sharp.block({ operation: ["VipsForeignLoad"] });
  sharp.unblock({ operation: LOADERS });
  sharp.cache(false);
  return sharp;
}

/** Scales a size down, and never up, until it is within every bound. */
function within({ width, height }: PixelSize, ...bounds: Partial<PixelSize>[]): PixelSize {
  const ratios = bounds.flatMap((bound) => [
    (bound.width ?? width) / width,
    (bound.height ?? height) / height,
  ]);
  const scale = Math.min(1, ...ratios);
  return { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
}

function isDecoration({ width, height }: PixelSize, isAttachment: boolean): boolean {
  if (isAttachment) return width * height < ATTACHED_DECORATION_AREA;
  return width * height < DECORATION_AREA || Math.min(width, height) < DECORATION_SIDE;
}

async function decode(bytes: Buffer, request: DecodeRequest): Promise<DecodeResult> {
  const { graphics, declared, isAttachment } = request;
  const { cell, largest, protocol } = graphics;
  // The pixels are counted below, for a better message. Many cameras' files cause harmless warnings.
  const image = prepareSharp()(bytes, { autoOrient: true, limitInputPixels: false, failOn: "error" });
  const natural = (await image.metadata()).autoOrient;
  if (natural.width * natural.height > MAX_PIXELS) {
    const limit = `${MAX_PIXELS / 1e6} megapixels`;
    return refusal(`at ${natural.width}x${natural.height} it is over the limit of ${limit}`);
  }
  const intended = within(natural, declared);
  if (isDecoration(intended, isAttachment)) return { kind: "decoration" };

  const room = { width: request.columns * cell.width, height: request.rows * cell.height };
  const fitted = within(intended, room, largest);
  const columns = Math.ceil(fitted.width / cell.width);
  const rows = Math.ceil(fitted.height / cell.height);
  const size = protocol === "blocks" ? { width: columns, height: 2 * rows } : fitted;
  const pixels = await image
    .resize({ ...size, fit: "fill" })
    // Pictures in mail are made for a white page, and dark lines would vanish on a dark terminal.
    .flatten({ background: "white" })
    .toColorspace("srgb")
    .ensureAlpha()
    .raw()
    .toBuffer();
  const encoding = await encode({ pixels, ...size }, graphics);
  return { kind: "rendering", ...fitted, columns, rows, cell, encoding };
}

function missingPackage({ protocol }: Graphics): string | undefined {
  if (!canLoad(loadSharp)) return "sharp";
  return protocol === "sixel" && !canLoad(loadSixel) ? "sixel" : undefined;
}

export async function render(bytes: Buffer, request: DecodeRequest): Promise<DecodeResult> {
  // The declared type may lie, so the bytes decide.
  if (!SIGNATURE.test(bytes.toString("latin1", 0, 12))) return refusal("it is not a PNG, JPEG, GIF or WebP");
  const missing = missingPackage(request.graphics);
  if (missing) return refusal(`the optional package ${missing} is not installed`);
  return decode(bytes, request).catch(() => refusal("it is damaged"));
}

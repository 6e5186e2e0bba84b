import { crc32, deflateSync } from "node:zlib";
import fc from "fast-check";
import sharp from "sharp";
import { afterAll, expect, it } from "vitest";
import { PictureDecoder } from "../../src/picture/decoder.ts";
import { describePng, flag } from "../support/pictures.ts";

const decoder = new PictureDecoder();
afterAll(() => decoder.stop());

const GRAPHICS = {
  protocol: "kitty",
  cell: { width: 10, height: 20 },
  largest: { width: 1200, height: 900 },
};

function decode(bytes: Buffer, request = {}, by = decoder) {
  return by.decode(
    { size: bytes.length, chunks: () => [bytes.subarray(0, 5), bytes.subarray(5)] },
    { graphics: GRAPHICS, columns: 40, rows: 10, declared: {}, isAttachment: false, ...request },
  );
}

async function shown(image, request = {}) {
  return describePng((await decode(await image.toBuffer(), request)).encoding.base64Png);
}

/** A PNG that declares this size and holds `data`. */
function png(width: number, height: number, data: Buffer, isInterlaced = false) {
  const chunk = (type: string, content: Buffer) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), content, Buffer.alloc(4)]);
    bytes.writeUInt32BE(content.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 16, 6, 0, 0, Number(isInterlaced)]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const signature = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
  return Buffer.concat([
    signature,
    chunk("IHDR", header),
    chunk("IDAT", data),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

it.each([
  ["PNG", (image) => image.png()],
  ["16-bit PNG", (image) => image.toColorspace("rgb16").png()],
  ["JPEG", (image) => image.jpeg()],
  ["CMYK JPEG", (image) => image.toColorspace("cmyk").jpeg()],
  ["GIF", (image) => image.gif()],
  ["WebP", (image) => image.webp()],
])("fits a %s to its room", async (name, encode) => {
  const { stripes, ...size } = await shown(encode(flag()));
  expect(size).toEqual({ width: 200, height: 200 });
  // Printing inks cannot make so pure a red and blue.
  if (name !== "CMYK JPEG") expect(stripes).toEqual(["red", "blue"]);
});

it("never enlarges, and keeps to the size that the HTML gives", async () => {
  expect(await shown(flag().png(), { rows: 50 })).toMatchObject({ width: 320 });
  expect(await shown(flag().png(), { declared: { width: 180 } })).toMatchObject({ width: 180, height: 180 });
});

it("turns a photo as its EXIF says", async () => {
  expect((await shown(flag().jpeg().withMetadata({ orientation: 3 }))).stripes).toEqual(["blue", "red"]);
  const upright = await shown(flag(400, 200).jpeg().withMetadata({ orientation: 6 }));
  expect(upright).toMatchObject({ width: 100, height: 200 });
});

it("lays a transparent picture on white, even a grey one", async () => {
  const clear = () => sharp({ create: { width: 200, height: 200, channels: 4, background: "#00000000" } });
  expect((await shown(clear().png())).stripes).toEqual(["white"]);
  expect((await shown(clear().toColorspace("b-w").png())).stripes).toEqual(["white"]);
});

it("shows the first frame of an animation", async () => {
  const frames = [await flag().png().toBuffer(), await flag().flip().png().toBuffer()];
  const animation = sharp(frames, { join: { animated: true } }).gif();
  expect(await shown(animation)).toEqual({ width: 200, height: 200, stripes: ["red", "blue"] });
});

it.each([
  ["a logo", 200, 60, {}, "decoration"],
  ["a rule", 2000, 20, {}, "decoration"],
  ["a large logo that the HTML makes small", 800, 800, { declared: { height: 40 } }, "decoration"],
  ["a pasted line of text", 700, 40, {}, "rendering"],
  ["a small file", 200, 60, { isAttachment: true }, "rendering"],
  ["an attached spacer", 2, 2, { isAttachment: true }, "decoration"],
])("knows whether %s is decoration", async (_, width, height, request, kind) => {
  expect((await decode(await flag(width, height).png().toBuffer(), request)).kind).toBe(kind);
});

it("refuses other formats, which sharp could read", async () => {
  const svg = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="300" height="300"/>');
  for (const bytes of [svg, await flag().tiff().toBuffer(), await flag().avif({ effort: 0 }).toBuffer()])
    expect((await decode(bytes)).reason).toBe("it is not a PNG, JPEG, GIF or WebP");
});

it("refuses what is over a limit, and goes on to the next picture", async () => {
  const zeros = deflateSync(Buffer.alloc(1000));
  expect((await decode(png(50_000, 50_000, zeros))).reason).toContain("limit of 100 megapixels");
  expect((await decode(Buffer.alloc(33 << 20))).reason).toContain("limit of 32 MB");
  // An interlaced picture is held whole, and this one takes 648 MB.
  const bomb = png(9000, 9000, deflateSync(Buffer.alloc(9000 * 9010 * 8), { level: 1 }), true);
  const patient = new PictureDecoder(120);
  expect((await decode(bomb, {}, patient)).reason).toBe("it needs over 512 MB of memory");
  expect((await decode(await flag().png().toBuffer(), {}, patient)).kind).toBe("rendering");
  patient.stop();
  expect((await decode(bomb, {}, new PictureDecoder(0.01))).reason).toContain("takes over 0.01 seconds");
});

it("gives no reply for a picture that was stopped, and not its bytes to the next", async () => {
  const bytes = await flag().png().toBuffer();
  const first = decode(bytes);
  decoder.stop();
  const second = decode(bytes);
  expect([await first, (await second).kind]).toEqual([undefined, "rendering"]);
});

it("shows a file that is cut short, or says that it is damaged", async () => {
  const files = await Promise.all(["png", "jpeg", "gif", "webp"].map((to) => flag().toFormat(to).toBuffer()));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), fc.nat(), async (file, cut) => {
      const { kind, reason } = await decode(file.subarray(0, 12 + (cut % (file.length - 12))));
      expect(["rendering", "it is damaged"]).toContain(reason ?? kind);
    }),
    { numRuns: 40 },
  );
});

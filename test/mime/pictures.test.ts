import fc from "fast-check";
import { expect, it } from "vitest";
import { PictureIndex } from "../../src/mime/pictures.ts";
import { attachment, multipart, part, read } from "../support/mime.ts";
import { picturePart } from "../support/pictures.ts";

const inline = (id: string, content = id) => picturePart(Buffer.from(content), `Content-ID: <${id}>`);
const page = (html: string, ...parts: string[]) => multipart("related", part("text/html", html), ...parts);

/** The lines that are not blank, with each picture's bytes in braces where it shows. */
async function layoutOf(message: string) {
  const { root, lines } = await read(message);
  const index = new PictureIndex(root, lines);
  const shown = (source) => (source ? `{${Buffer.concat([...source.chunks()])}}` : []);
  const embedded = (images = []) => images.flatMap((image) => shown(index.ofImage(image)));
  return lines
    .flatMap(({ text, part, images, imagesBefore }) =>
      part ? ["marker", shown(index.ofPart(part))] : [embedded(imagesBefore), text, embedded(images)],
    )
    .flat()
    .filter(Boolean);
}

it("puts an embedded picture in its place, and any other under its marker", async () => {
  const html =
    '<img src=cid:a><p>One <img src="CID:B%40x"> two<p>Three</p><img src=cid:none><hr><img src=cid:c>';
  expect(await layoutOf(page(html, inline("a"), inline("b@x"), inline("c"), inline("d")))).toEqual([
    ...["{a}", "One two", "{b@x}", "Three", "{c}"],
    ...["marker", "marker", "marker", "marker", "{d}"],
  ]);
});

it("reads a long data: URL, and keeps no remote or hidden picture", async () => {
  const content = "x".repeat(100_000);
  const data = `<img src="data:image/png;base64,${btoa(content)}">`;
  const others = `<img src="http://127.0.0.1/a.png"><img src="data:image/svg+xml;base64,AAAA"><div hidden>${data}</div>`;
  expect(await layoutOf(part("text/html", `Text${data}${others}`))).toEqual(["Text", `{${content}}`]);
  expect(await layoutOf(part("text/html", data))).toEqual(["[This part has only pictures.]", `{${content}}`]);
});

it("goes by a file's name only where its type says nothing", async () => {
  const files = [
    attachment("a.JPG", "1", "application/octet-stream"),
    attachment("b.png", "2", "application/pdf"),
    attachment("c.svg", "3", "image/svg+xml"),
  ];
  expect(await layoutOf(multipart("mixed", ...files))).toEqual(["marker", "{1}", "marker", "marker"]);
});

it("takes an inline picture for a file unless HTML could refer to it", async () => {
  const screenshot = picturePart(Buffer.from("1"), "Content-Disposition: inline");
  const { root, lines, parts } = await read(multipart("mixed", screenshot, inline("logo")));
  const index = new PictureIndex(root, lines);
  expect(parts.map((picture) => index.ofPart(picture).isAttachment)).toEqual([true, false]);
});

it("does not guess between parts with the same Content-ID", async () => {
  const layout = await layoutOf(page("Text<img src=cid:a>", inline("a", "1"), inline("a", "2")));
  expect(layout).toEqual(["Text", "marker", "{1}", "marker", "{2}"]);
});

it("takes a size in pixels from the style or the attributes, but no percentage", async () => {
  const html =
    'Text<img src=cid:a width="100%" height=40><img src=cid:a width=9 style="max-width:5px; width: 300px">';
  const [{ images }] = (await read(page(html))).lines;
  expect(images.map(({ width, height }) => [width, height])).toEqual([
    [undefined, 40],
    [300, undefined],
  ]);
});

it("shows each picture once, whatever tables and lists are around it", async () => {
  const piece = fc.constantFrom(
    ..."<table> </table> <tr> <td> <td> <th> <li> <p> <br> <hr> word 1. IMG IMG".split(" "),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 40, size: "max" }), async (pieces) => {
      const ids = pieces.flatMap((name, at) => (name === "IMG" ? `i${at}` : []));
      const html = pieces.map((name, at) => (name === "IMG" ? `<img src=cid:i${at}>` : name)).join("");
      const layout = await layoutOf(page(html, ...ids.map((id) => inline(id))));
      expect(layout.filter((line) => line.startsWith("{")).sort()).toEqual(ids.map((id) => `{${id}}`).sort());
    }),
  );
});

// The <img> elements whose pictures came with the message. A remote one is never fetched, so it is not kept.
import type { EmbeddedImage } from "../text/lines.ts";
import type { Attributes } from "./elements.ts";

/** Undefined for a percentage, which depends on the page. */
function pixelsOf(side: "width" | "height", attributes: Attributes): number | undefined {
  const styled = new RegExp(`(?:^|;)\\s*${side}\\s*:\\s*(\\d{1,5})(?:\\.\\d+)?px`, "i");
  const [, pixels] =
    styled.exec(attributes.get("style") ?? "") ??
    /^\s*(\d{1,5})(?:px)?\s*$/i.exec(attributes.get(side) ?? "") ??
    [];
  return pixels === undefined ? undefined : Number(pixels);
}

export function embeddedImageOf(attributes: Attributes): EmbeddedImage | undefined {
  const url = attributes.get("src")?.trim() ?? "";
  if (!/^(cid|data):/i.test(url)) return undefined;
  return { url, width: pixelsOf("width", attributes), height: pixelsOf("height", attributes) };
}

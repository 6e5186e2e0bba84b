import { onDemand } from "../../base/package.ts";
import { Header, MAX_HEADER_BYTES } from "../../header/fields.ts";
import { readHead } from "../../store/message.ts";
import type { Part } from "../part.ts";
import type { Region } from "../region.ts";
import { fileNameOf, parseParameterized } from "./parameters.ts";

const mimeTypes = onDemand<typeof import("nodemailer/lib/mime-funcs")>("nodemailer/lib/mime-funcs");

/** Parses a part's header. It does not look for children. */
export function describePart(region: Region, defaultType: string = "text/plain"): Part {
  const { header } = readHead(region);
  const contentType = parseParameterized(header.get("content-type"));
  const disposition = parseParameterized(header.get("content-disposition"));
  const part: Part = {
    number: "",
    type: /^[^/]+\/[^/]/.test(contentType.value) ? contentType.value : defaultType,
    name: fileNameOf(contentType, disposition),
    header,
    contentType,
    disposition,
    encoding: parseParameterized(header.get("content-transfer-encoding")).value,
    source: region,
    body: region.slice(header.bodyOffset),
    children: [],
  };
  // The limit may cut the last field short, which then counts as body.
  if (!header.complete && region.size > MAX_HEADER_BYTES && header.bodyOffset > MAX_HEADER_BYTES / 2)
    part.problem = `The header is larger than the limit of ${MAX_HEADER_BYTES >> 20} MB.`;
  return part;
}

/** A part with no header of its own, such as one extracted from a wrapping. */
export function headerlessPart(
  body: Region,
  contentType: Part["contentType"],
  overrides: Partial<Part> = {},
): Part {
  return {
    number: "",
    type: contentType.value,
    name: undefined,
    header: new Header(Buffer.alloc(0)),
    contentType,
    disposition: parseParameterized(""),
    encoding: "",
    source: body,
    body,
    children: [],
    ...overrides,
  };
}

/** A file extracted from a wrapping. With no useful `givenType`, the type is guessed from its name. */
export function filePart(body: Region, name: string | undefined, givenType: string = ""): Part {
  const isTyped = /^(?!multipart\/|application\/octet-stream)[\w.+-]+\/[\w.+-]+/i.test(givenType);
  const type = isTyped ? givenType : mimeTypes().detectMimeType(name ?? "");
  return headerlessPart(body, parseParameterized(type), {
    name,
    disposition: parseParameterized("attachment"),
  });
}

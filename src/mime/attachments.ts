// Which parts are files, as against the text of a message and its trimmings.

import { MAX_TEXT_BYTES } from "./content.ts";
import {
  approximateSize,
  isCiphertext,
  isContainer,
  isInlineText,
  isSignature,
  isText,
  type Part,
} from "./part.ts";

/** Logos and buttons are smaller. */
const PHOTO_BYTES = 32 * 1024;
const PHOTO_TYPE = /^image\/(p?jpe?g|hei[cf])$/;
/** The names that mail programs and designers give to the pictures of a signature or a page. */
const TRIMMING_NAME = /^(image\d+|outlook-.*|~wrd\d+)\.|logo|icon|banner/i;

/** Whether a part that is set in a page is only there for the looks. */
function isTrimming(part: Part): boolean {
  if (part.disposition.value === "attachment") return false;
  if (!/^(image|font)\//.test(part.type)) return isText(part);
  const isNamedPhoto =
    PHOTO_TYPE.test(part.type) && part.name !== undefined && !TRIMMING_NAME.test(part.name);
  return !isNamedPhoto && approximateSize(part) < PHOTO_BYTES;
}

/** How many parts came as files: not the text, its alternatives, its trimmings or its signature. */
export function countFiles(part: Part, parent?: Part): number {
  if (isCiphertext(part)) return 0;
  if (isContainer(part)) return part.children.reduce((sum, child) => sum + countFiles(child, part), 0);
  if (isSignature(part)) return 0;
  if (part.disposition.value === "attachment") return 1;
  if (parent?.type === "multipart/related") return isTrimming(part) ? 0 : 1;
  if (parent?.type === "multipart/digest") return 0;
  return isText(part) && (part.name === undefined || !parent) ? 0 : 1;
}

/** Whether the readable text of a message stands for this part. */
function isCoveredByText(part: Part): boolean {
  const isProse = isInlineText(part) && /^text\/(plain|html|enriched|x-amp-html|watch-html)$/.test(part.type);
  return isSignature(part) || (isProse && part.name === undefined && part.body.size <= MAX_TEXT_BYTES);
}

/** All that a message holds besides its readable text. */
export function attachmentsOf(part: Part): Part[] {
  if (isContainer(part)) return part.children.flatMap(attachmentsOf);
  return isCoveredByText(part) ? [] : [part];
}

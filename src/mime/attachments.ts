// Tells attachments from a message's text and its decorative images.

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
/** Typical file names of logos and signature images. */
const DECORATION_NAME = /^(image\d+|outlook-.*|~wrd\d+)\.|logo|icon|banner/i;

/** Whether a part of a multipart/related is only decoration. */
function isDecoration(part: Part): boolean {
  if (part.disposition.value === "attachment") return false;
  if (!/^(image|font)\//.test(part.type)) return isText(part);
  const isNamedPhoto =
    PHOTO_TYPE.test(part.type) && part.name !== undefined && !DECORATION_NAME.test(part.name);
  return !isNamedPhoto && approximateSize(part) < PHOTO_BYTES;
}

/** Counts attachments, leaving out the text, its alternatives, decoration and signatures. */
export function countFiles(part: Part, parent?: Part): number {
  if (isCiphertext(part)) return 0;
  if (isContainer(part)) return part.children.reduce((sum, child) => sum + countFiles(child, part), 0);
  if (isSignature(part)) return 0;
  if (part.disposition.value === "attachment") return 1;
  if (parent?.type === "multipart/related") return isDecoration(part) ? 0 : 1;
  if (parent?.type === "multipart/digest") return 0;
  return isText(part) && (part.name === undefined || !parent) ? 0 : 1;
}

/** Whether the part is already represented in the message's readable text. */
function isCoveredByText(part: Part): boolean {
  const isProse = isInlineText(part) && /^text\/(plain|html|enriched|x-amp-html|watch-html)$/.test(part.type);
  return isSignature(part) || (isProse && part.name === undefined && part.body.size <= MAX_TEXT_BYTES);
}

/** Every part that is not in the message's readable text. */
export function attachmentsOf(part: Part): Part[] {
  if (isContainer(part)) return part.children.flatMap(attachmentsOf);
  return isCoveredByText(part) ? [] : [part];
}

import { armouredText, encryptedMultipart, signedMultipart } from "./openpgp.ts";
import { smime } from "./smime.ts";
import type { UnwrapStep } from "./step.ts";
import { tnef } from "./tnef/winmail.ts";
import { uuencodedFiles } from "./uuencoded-files.ts";

/**
 * Every kind of wrapping; the first step that opens a part wins. Armour goes before uuencode, so that a file
 * inside a signed text is covered by the signature.
 */
export const UNWRAPPING_STEPS: readonly UnwrapStep[] = [
  encryptedMultipart,
  signedMultipart,
  armouredText,
  smime,
  tnef,
  uuencodedFiles,
];

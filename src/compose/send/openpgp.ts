// A draft's OpenPGP options, and the PGP/MIME entities of RFC 3156.

import { hasName } from "../../header/field-list.ts";
import { isObscuredSubject } from "../../header/subject.ts";
import { type Entity, leafEntity, multipartEntity, serialize } from "../../mime/write/entity.ts";
import { SIGNATURE_SAFE } from "../../mime/write/reencode.ts";
import type { GpgContext } from "../../pgp/gpg.ts";
import type { Key } from "../../pgp/keys.ts";
import { toCrlf } from "../../text/line-ends.ts";
import { type DraftField, type DraftText, withField } from "../draft/draft-text.ts";
import { reencodeDraft } from "./body.ts";

/** No MH program sends a field whose name starts with Nmh-. */
const PGP_FIELD = "Nmh-OpenPGP";
/** Holds the real subject of a draft that another program may send, which could not protect it. */
const PROTECTED_SUBJECT_FIELD = "Nmh-Protected-Subject";
const KEYWORDS = ["sign", "nosign", "encrypt", "noencrypt", "quotes-decrypted", "protect-subject"];
/** The fields that are repeated inside the encryption when the subject is protected. */
const PROTECTED_FIELD = /^(from|to|cc|reply-to|subject|date|message-id):/i;

/** Undefined leaves the choice to the identity and the profile. */
export interface PgpOptions {
  sign?: boolean;
  encrypt?: boolean;
  /** The draft holds decrypted text, so no backup of it may be kept. */
  quotesDecrypted?: boolean;
  /** If the mail is encrypted, its subject is too. */
  protectsSubject?: boolean;
}

/** An unknown keyword is an error, since a misspelt "encrypt" must not send plain text. */
export function pgpOptionsOf(draft: DraftText): PgpOptions {
  const words = draft.named(PGP_FIELD.toLowerCase()).flatMap((field) => {
    const found = field.value.toLowerCase().match(/[^\s,]+/g) ?? [];
    const unknown = found.find((word) => !KEYWORDS.includes(word));
    if (unknown)
      throw draft.errorAt(field, `expected sign, nosign, encrypt or noencrypt, but found "${unknown}"`);
    return found;
  });
  const choice = (name: string): boolean | undefined =>
    words.includes(name) || (words.includes(`no${name}`) ? false : undefined);
  return {
    sign: choice("sign"),
    encrypt: choice("encrypt"),
    quotesDecrypted: words.includes("quotes-decrypted"),
    protectsSubject: words.includes("protect-subject"),
  };
}

/** Does not parse the header, so that it works on a draft with a syntax error. */
export function holdsDecryptedText(draft: Buffer): boolean {
  return new RegExp(`^${PGP_FIELD}:.*quotes-decrypted`, "im").test(draft.toString("latin1"));
}

export function withPgpOptions(text: string, options: PgpOptions): string {
  const { sign, encrypt, quotesDecrypted, protectsSubject } = options;
  const word = (name: string, choice?: boolean): string[] =>
    choice === undefined ? [] : [choice ? name : `no${name}`];
  const words = [
    ...word("sign", sign),
    ...word("encrypt", encrypt),
    ...(quotesDecrypted ? ["quotes-decrypted"] : []),
    ...(protectsSubject ? ["protect-subject"] : []),
  ];
  return withField(text, PGP_FIELD, words.join(", ") || undefined);
}

export function withPrivateSubject(text: string, subject: string): string {
  return withField(text, PROTECTED_SUBJECT_FIELD, subject);
}

/** The subject that is to go inside the encryption in place of the draft's, unless the user has written another. */
export function privateSubjectOf(draft: DraftText): DraftField | undefined {
  const [field] = draft.named(PROTECTED_SUBJECT_FIELD.toLowerCase());
  return field && isObscuredSubject(draft.value("subject")) ? { ...field, name: "Subject" } : undefined;
}

/** Moves the subject into the entity that is to be encrypted, in the "protected headers" form that Thunderbird reads. */
export function withProtectedSubject(
  fields: readonly string[],
  entity: Entity,
): { fields: string[]; entity: Entity } {
  const labelled = entity.fields.map((field) =>
    hasName(field, "content-type") ? `${field};\n protected-headers="v1"` : field,
  );
  return {
    fields: fields.map((field) => (hasName(field, "subject") ? "Subject: ..." : field)),
    entity: { ...entity, fields: [...labelled, ...fields.filter((field) => PROTECTED_FIELD.test(field))] },
  };
}

export async function signedEntity(context: GpgContext, entity: Entity, signer: Key): Promise<Entity> {
  const { signDetached } = await import("../../pgp/protect.ts");
  const content = reencodeDraft(entity, SIGNATURE_SAFE);
  const { signature, micalg } = await signDetached(context, toCrlf(serialize(content)), signer);
  const protocol = "application/pgp-signature";
  const signaturePart = leafEntity([`Content-Type: ${protocol}; name="signature.asc"`], signature);
  return multipartEntity([content, signaturePart], "signed", { micalg, protocol });
}

export async function encryptedEntity(
  context: GpgContext,
  entity: Entity,
  recipients: readonly Key[],
  signer: Key | undefined,
): Promise<Entity> {
  const { encrypt } = await import("../../pgp/protect.ts");
  const armoured = await encrypt(context, toCrlf(serialize(entity)), { recipients, signer });
  const protocol = "application/pgp-encrypted";
  const parts = [
    leafEntity([`Content-Type: ${protocol}`], Buffer.from("Version: 1\n")),
    leafEntity(['Content-Type: application/octet-stream; name="encrypted.asc"'], armoured),
  ];
  return multipartEntity(parts, "encrypted", { protocol });
}

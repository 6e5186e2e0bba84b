// The gpg operations that unwrapping needs. Loaded on first use, so that listings never load child_process.

import { Cancelled, UserError } from "../../base/errors.ts";
import { bareAddress } from "../../header/address.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import type { Header } from "../../header/fields.ts";
import { decrypt } from "../../pgp/decrypt.ts";
import { type GpgContext, GpgMissing } from "../../pgp/gpg.ts";
import {
  type Signature,
  type Verdict,
  verdictOf,
  verifyDetached,
  verifyInline,
} from "../../pgp/signatures.ts";
import { toCrlf } from "../../text/line-ends.ts";
import { CannotUnwrap } from "./step.ts";

type Decrypted = { text: Buffer; wasEncrypted: boolean; verdicts: Verdict[] } | { problem: string };

/** Checks signers against the From field of `header`. */
export class GpgCalls {
  constructor(
    private readonly context: GpgContext,
    private readonly header: Header,
  ) {}

  /** Undefined if there is no gpg. */
  async attempt<Result>(call: (calls: GpgCalls) => Promise<Result>): Promise<Result | undefined> {
    try {
      return await call(this);
    } catch (error) {
      if (error instanceof GpgMissing) return undefined;
      throw error instanceof UserError && !(error instanceof Cancelled)
        ? new CannotUnwrap(error.message)
        : error;
    }
  }

  async verifyDetached(signed: Buffer, signature: Buffer): Promise<Verdict[]> {
    const canonical = toCrlf(signed);
    return this.verdictsOn(await verifyDetached(this.context, canonical, signature));
  }

  /** `text` is exactly what the signatures cover; undefined if gpg could not parse them. */
  async verifyInline(block: Buffer): Promise<{ text: Buffer | undefined; verdicts: Verdict[] }> {
    const { text, signatures } = await verifyInline(this.context, block);
    const wasRead = signatures.some(({ keyId }) => keyId !== undefined);
    return { text: wasRead ? text : undefined, verdicts: this.verdictsOn(signatures) };
  }

  async decrypt(ciphertext: Buffer): Promise<Decrypted> {
    const result = await decrypt(this.context, ciphertext, { mayAsk: !this.context.isPinentryOff });
    return "problem" in result ? result : { ...result, verdicts: this.verdictsOn(result.signatures) };
  }

  private verdictsOn(signatures: Signature[]): Verdict[] {
    const authors = this.header
      .all("from")
      .flatMap((field) => parseAddresses(field, { international: true }));
    return signatures.map((signature) => verdictOf(signature, authors.map(bareAddress)));
  }
}

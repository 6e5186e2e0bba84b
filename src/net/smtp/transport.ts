import { UserError } from "../../base/errors.ts";
import type { Prompter } from "../auth/credentials.ts";

/** The envelope sender. */
export interface EnvelopeSender {
  /** Where bounces go; empty for the null sender. */
  address: string;
  /** Whether it was named apart from the From field. */
  isExplicit: boolean;
}

/** One message, and its envelope recipients. */
export interface Submission {
  recipients: readonly string[];
  content: Buffer;
}

/** A transport's access to the user. */
export interface TransportHooks {
  prompter?: Prompter;
  /** Stops the delivery. */
  signal?: AbortSignal;
  /** Given each line of an SMTP dialogue, with secrets left out. */
  trace?: (line: string) => void;
  warn(message: string): void;
}

export interface Transport {
  /** Throws unless all of these would be accepted, as far as the transport can tell without sending. */
  check(sender: EnvelopeSender, recipients: readonly string[]): Promise<void>;
  send(sender: EnvelopeSender, submission: Submission): Promise<void>;
  close(): void;
}

/** A failure after which some recipients may have the mail. After any other error, none has. */
export class PartialDelivery extends UserError {
  constructor(
    cause: string,
    readonly delivered: readonly string[],
    readonly uncertain: readonly string[],
  ) {
    super(cause);
  }
}

/** The server rejected these addresses. Each maps to its reply. */
export class RecipientsRefused extends UserError {
  constructor(
    host: string,
    readonly refusals: ReadonlyMap<string, string>,
  ) {
    super(`${host} refused ${[...refusals].map(([address, answer]) => `${address} (${answer})`).join(", ")}`);
  }
}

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
  /** Called before a submission's text is handed over, and again once all of its recipients have it. */
  onSubmitting?(recipients: readonly string[]): void;
  onSubmitted?(recipients: readonly string[]): void;
}

export interface Transport {
  /** Throws unless all of these would be accepted, as far as the transport can tell without sending. */
  check(sender: EnvelopeSender, recipients: readonly string[]): Promise<void>;
  send(sender: EnvelopeSender, submission: Submission): Promise<void>;
  close(): void;
}

/** The message was turned down. Any other failure, such as a broken connection, may be temporary. */
export class Rejection extends UserError {
  constructor(
    message: string,
    /** False if the answer was to try later. */
    readonly isPermanent: boolean = true,
  ) {
    super(message);
  }
}

/** A reply of 4xx means to try later (RFC 5321, section 4.2.1). */
export function isPermanentReply(reply: string): boolean {
  return !reply.startsWith("4");
}

/** A failure after which some recipients may have the mail. After any other error, none has. */
export class PartialDelivery extends UserError {
  constructor(
    override readonly cause: UserError,
    readonly delivered: readonly string[],
    readonly uncertain: readonly string[],
  ) {
    super(cause.message);
  }
}

/** The server rejected these addresses. Each maps to its reply. */
export class RecipientsRefused extends Rejection {
  constructor(
    host: string,
    readonly refusals: ReadonlyMap<string, string>,
  ) {
    super(
      `${host} refused ${[...refusals].map(([address, answer]) => `${address} (${answer})`).join(", ")}`,
      [...refusals.values()].some(isPermanentReply),
    );
  }
}

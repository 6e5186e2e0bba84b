import type { ImapFlow } from "imapflow";
import { UserError } from "../../base/errors.ts";

/** The server refused one command, and the connection is still usable. */
export class Refusal extends UserError {}

/** What imapflow adds to its errors. */
export interface ImapFailure extends Error {
  authenticationFailed?: boolean;
  mailboxMissing?: boolean;
  responseText?: string;
  responseStatus?: string;
  serverResponseCode?: string;
}

/** The response text, if `error` is a tagged NO. Unlike a BAD, that may concern just one message of a FETCH. */
export function noResponseText(error: unknown): string | undefined {
  const { responseStatus, responseText } = (error ?? {}) as ImapFailure;
  return responseStatus === "NO" ? responseText || "no reason given" : undefined;
}

/**
 * Throws `Refusal` if a command is refused. imapflow returns false for that and for a lost connection, or
 * else throws.
 */
export async function expectOk<Result>(
  client: ImapFlow,
  action: string,
  command: Promise<Result | false | undefined>,
): Promise<Result> {
  const result = await command.catch((error: ImapFailure) => {
    if (!error.responseStatus && !error.serverResponseCode) throw error;
    throw new Refusal(`the server would not ${action}: ${error.responseText ?? error.message}`);
  });
  if (result !== false && result !== undefined) return result;
  if (client.usable) throw new Refusal(`the server would not ${action}`);
  throw Object.assign(new Error("the connection was closed"), { code: "NoConnection" });
}

/** What `work` gives, or its refusal. */
export async function orRefusal<Result>(work: Promise<Result>): Promise<Result | Refusal> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

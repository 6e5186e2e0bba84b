import type { ImapFlow } from "imapflow";
import { UserError } from "../../base/errors.ts";
import { SessionExpired } from "../server.ts";

/** The server refused one command, and the connection is still usable. */
export class Refusal extends UserError {}

/** The user lacks the right to do it, so trying again cannot help. */
export class PermissionDenied extends Refusal {
  constructor(
    message: string,
    /** What was asked for. Unlike the server's words, it is the same each time. */
    readonly action: string,
  ) {
    super(message);
  }
}

/** The refusal is about the whole account, so other commands would be refused too. */
export class AccountRefusal extends UserError {}

/** Response codes of RFC 5530. */
const ACCOUNT_CODES = ["OVERQUOTA", "CONTACTADMIN", "PRIVACYREQUIRED", "AUTHORIZATIONFAILED"];
const EXPIRED_CODES = ["EXPIRED", "AUTHENTICATIONFAILED"];

/** What imapflow adds to its errors. */
export interface ImapFailure extends Error {
  code?: string;
  authenticationFailed?: boolean;
  mailboxMissing?: boolean;
  responseText?: string;
  responseStatus?: string;
  serverResponseCode?: string;
  /** The parsed response. Most commands replace it with text, and set `serverResponseCode`. */
  response?: { attributes?: { section?: { value?: unknown }[] }[] };
}

/** imapflow returns false for a refused MOVE, COPY, STORE or SEARCH, and gives the reason only to its logger. */
const loggedFailures = new WeakMap<ImapFlow, ImapFailure>();

export function noteLoggedFailure(client: ImapFlow, failure: ImapFailure | undefined): void {
  if (failure?.responseStatus) loggedFailures.set(client, failure);
}

export function isLost(client: ImapFlow): boolean {
  return !client.usable || !!client.byeReason;
}

function responseCodeOf({ serverResponseCode, response }: ImapFailure): string {
  return String(serverResponseCode ?? response?.attributes?.[0]?.section?.[0]?.value ?? "").toUpperCase();
}

function refusalFor(action: string, failure: ImapFailure): UserError {
  const code = responseCodeOf(failure);
  const reason = failure.responseText ?? (code || failure.message);
  const message = `the server would not ${action}: ${reason}`;
  if (EXPIRED_CODES.includes(code)) return new SessionExpired(message, false, true);
  if (ACCOUNT_CODES.includes(code) || failure.code === "ETHROTTLE") return new AccountRefusal(message);
  const isDenied = code === "NOPERM" || /(permission|access) denied/i.test(reason);
  return isDenied ? new PermissionDenied(message, action) : new Refusal(message);
}

/**
 * The response text, if `error` is a tagged NO that may concern just one message of a FETCH. Any other error is
 * thrown.
 */
export function fetchRefusalText(error: unknown): string {
  const failure = (error ?? {}) as ImapFailure;
  if (!failure.responseStatus) throw error;
  const refusal = refusalFor("send mail", failure);
  if (!(refusal instanceof Refusal)) throw refusal;
  if (failure.responseStatus !== "NO") throw error;
  return failure.responseText || "no reason given";
}

/**
 * Throws a refusal in the server's own words. imapflow returns false for that and for a lost connection, or
 * else throws.
 */
export async function expectOk<Result>(
  client: ImapFlow,
  action: string,
  command: Promise<Result | false | undefined>,
): Promise<Result> {
  loggedFailures.delete(client);
  const result = await command.catch((error: ImapFailure) => {
    throw error.responseStatus || error.serverResponseCode ? refusalFor(action, error) : error;
  });
  if (result !== false && result !== undefined) return result;
  if (isLost(client)) {
    throw Object.assign(new Error("the connection was closed"), { code: "NoConnection" });
  }
  const failure = loggedFailures.get(client);
  throw failure ? refusalFor(action, failure) : new Refusal(`the server would not ${action}`);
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

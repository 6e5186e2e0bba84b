// Leaving a mailing list by its List-Unsubscribe field (RFC 2369), with one click if it offers that (RFC 8058).

import { UserError } from "../base/errors.ts";
import type { Header } from "../header/fields.ts";
import { mailingListOf } from "../mime/mailing-list.ts";

const ONE_CLICK = "List-Unsubscribe=One-Click";

export interface UnsubscribeMethod {
  kind: "one-click" | "mail" | "page";
  /** It comes from mail, and is not safe to print. */
  url: string;
}

/** The method that takes the least work; undefined if the message offers none. */
export async function unsubscribeMethod(header: Header): Promise<UnsubscribeMethod | undefined> {
  const urls = (await mailingListOf(header)).unsubscribe;
  const pages = urls.filter((url) => /^https?:/i.test(url) && URL.canParse(url)).map((url) => new URL(url));
  // RFC 8058 allows only https, and no credentials.
  const secure = pages.find(
    ({ protocol, username, password }) => protocol === "https:" && !username && !password,
  );
  const offersOneClick =
    header.get("list-unsubscribe-post")?.trim().toLowerCase() === ONE_CLICK.toLowerCase();
  if (secure && offersOneClick) return { kind: "one-click", url: secure.href };
  const mailto = urls.find((url) => url.startsWith("mailto:"));
  if (mailto) return { kind: "mail", url: mailto };
  const page = secure ?? pages[0];
  return page && { kind: "page", url: page.href };
}

/** A redirect is not followed: the RFC forbids it, and the user has not seen where it leads. */
export async function postOneClick(
  url: string,
  cancel: AbortSignal | undefined,
  timeoutMs: number,
): Promise<void> {
  const { host } = new URL(url);
  const signal = AbortSignal.any([AbortSignal.timeout(timeoutMs), ...(cancel ? [cancel] : [])]);
  const headers = { "Content-Type": "application/x-www-form-urlencoded" };
  const response = await fetch(url, {
    method: "POST",
    body: ONE_CLICK,
    headers,
    redirect: "manual",
    signal,
  }).catch((error: Error) => {
    cancel?.throwIfAborted();
    throw new UserError(
      `unable to reach ${host}: ${error.cause instanceof Error ? error.cause.message : error.message}`,
    );
  });
  await response.body?.cancel();
  if (!response.ok) throw new UserError(`${host} did not take the request: it answered ${response.status}`);
}

// Unwraps Outlook's Safe Links, and detects links whose label names another site.
import { safeLine } from "../../text/safe.ts";

const SAFE_LINK =
  /https?:\/\/(?:[\w-]{1,63}\.){0,2}safelinks\.protection\.(?:outlook\.(?:com|cn)|office365\.us|apps\.mil)\/[^\s<>"()[\]]*[^\s<>"()[\].,;:!?']/gi;
/** Each forwarding through Outlook may wrap a link once more. */
const MAX_WRAPPINGS = 5;
const HOST_AS_TEXT = /^(https?:\/\/)?((?:[\p{L}\p{N}-]+\.)+\p{L}{2,})(?::\d+)?(?:[/?#]\S*|\.)?$/iu;
/** Without "www." or a scheme, these suffixes tell a host name from a file or product name. */
const HOST_SUFFIX =
  /\.(com|org|net|edu|gov|info|biz|io|(?!(js|ts|py|md|sh|rs|gz|xz|cc|so|db|ps|rb|cs)$)[a-z]{2})$/i;
/** Approximates the registrable domain, such as example.com or example.co.uk. */
const REGISTRABLE_DOMAIN = /[^.]+\.(?:(?:com?|org|net|ac|gov|edu|ne|or|go)\.[a-z]{2}|[^.]+)$/;

function safeLinkTarget(link: string): string {
  const inner = URL.canParse(link) ? new URL(link).searchParams.get("url") : undefined;
  if (!inner || !/^(https?:\/\/|ftp:\/\/|mailto:)/i.test(inner)) return link;
  return safeLine(inner).replace(/[\s<>"]/g, encodeURIComponent);
}

export function hasSafeLink(text: string): boolean {
  return text.includes("safelinks.protection.");
}

/** Replaces each Safe Link in a text with its target. */
export function unwrapSafeLinks(text: string): string {
  let result = text;
  for (let round = 0; round < MAX_WRAPPINGS && hasSafeLink(result); round++)
    result = result.replace(SAFE_LINK, safeLinkTarget);
  return result;
}

function hostOf(url: string): string | undefined {
  return URL.canParse(url) ? new URL(url).hostname.replace(/\.$/, "") : undefined;
}

function domainOf(host: string): string {
  return /^[\d.]+$/.test(host) ? host : (REGISTRABLE_DOMAIN.exec(host)?.[0] ?? host);
}

/** The host of `url`, if `label` looks like the address of a different site. */
export function unexpectedHost(label: string, url: string): string | undefined {
  const [, scheme, written] = HOST_AS_TEXT.exec(label) ?? [];
  if (!written || (scheme === undefined && !/^www\./i.test(written) && !HOST_SUFFIX.test(written)))
    return undefined;
  const [claimed, actual] = [hostOf(`http://${written}`), hostOf(url)];
  return claimed && actual && domainOf(claimed) !== domainOf(actual) ? actual : undefined;
}

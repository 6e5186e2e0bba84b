// OSC 8 hyperlinks, which keep a link clickable when it is wrapped or shown as a label.

/** Terminals drop a longer URL, or print its end as text. */
const MAX_URL_BYTES = 2000;

export const END_OF_LINK = "\x1b]8;;\x1b\\";

/** Rows of a wrapped link share an id, so that the terminal highlights them together. */
function idOf(encodedUrl: string): string {
  let hash = 0;
  for (let index = 0; index < encodedUrl.length; index++)
    hash = (Math.imul(hash, 31) + encodedUrl.charCodeAt(index)) >>> 0;
  return hash.toString(36);
}

/** Empty for an unsafe URL. Anything but printable ASCII is percent-encoded. */
export function startOfLink(url: string): string {
  const encodedUrl = url.replace(/[^!-~]+/g, (others) =>
    Buffer.from(others).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
  const isSafe = /^(https?:\/\/|ftp:\/\/|mailto:)/i.test(encodedUrl) && encodedUrl.length <= MAX_URL_BYTES;
  return isSafe ? `\x1b]8;id=${idOf(encodedUrl)};${encodedUrl}\x1b\\` : "";
}

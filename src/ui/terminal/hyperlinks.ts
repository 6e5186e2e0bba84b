// OSC 8, by which a terminal knows a link's address even when its text is wrapped or is only a label.

/** Terminals drop a longer address, or worse, show its end. */
const MAX_ADDRESS_BYTES = 2000;
/** Terminals that would print the sequence. Others that do not know it pass over it. */
const UNABLE = /^(linux|vt\d|cons|sun|ansi|dumb|pcansi|wsvt|eterm|hurd|cygwin)/i;

export const END_OF_LINK = "\x1b]8;;\x1b\\";

export function takesHyperlinks(terminalName: string): boolean {
  return !UNABLE.test(terminalName);
}

/** With one id, the rows of a wrapped link light up together. */
function idOf(address: string): string {
  let hash = 0;
  for (let index = 0; index < address.length; index++)
    hash = (Math.imul(hash, 31) + address.charCodeAt(index)) >>> 0;
  return hash.toString(36);
}

/** Empty for an address that cannot be given safely. Only printable ASCII is ever inside the sequence. */
export function startOfLink(url: string): string {
  const address = url.replace(/[^!-~]+/g, (others) =>
    Buffer.from(others).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
  const isSafe = /^(https?:\/\/|ftp:\/\/|mailto:)/i.test(address) && address.length <= MAX_ADDRESS_BYTES;
  return isSafe ? `\x1b]8;id=${idOf(address)};${address}\x1b\\` : "";
}

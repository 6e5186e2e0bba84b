import type { ImapFlow } from "imapflow";

export function isGmail(client: ImapFlow): boolean {
  return client.capabilities.has("X-GM-EXT-1");
}

/** IMAP4rev2 includes each of these extensions. */
export function supports(client: ImapFlow, extension: "IDLE" | "MOVE" | "UIDPLUS"): boolean {
  return client.capabilities.has(extension) || client.enabled.has("IMAP4REV2");
}

/** The most messages that one command may process (RFC 9738). */
export function messageLimit(client: ImapFlow): number {
  const announced = [...client.capabilities.keys()].find((name) => name.startsWith("MESSAGELIMIT="));
  return Number(announced?.split("=")[1]) || Number.POSITIVE_INFINITY;
}

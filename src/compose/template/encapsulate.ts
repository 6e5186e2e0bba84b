// Messages inside the text of another, as RFC 934 has it and burst(1) takes them out again.

export interface Digest {
  name: string;
  volume: number;
  issue: number;
}

/** Keeps a line that starts with a dash from being taken for a boundary. */
export function stuffDashes(text: string): string {
  return text.replace(/(?<=^|\n)-/g, "- -");
}

export function forwardedText(messages: readonly string[]): string {
  const title = messages.length > 1 ? "Forwarded Messages" : "Forwarded Message";
  const enclosed = messages.map(
    (text, index) => `\n------- ${index === 0 ? title : `Message ${index + 1}`}\n\n${text}`,
  );
  return `${enclosed.join("")}\n------- End of ${title}\n`;
}

/** nmh's first boundary is longer when the messages have been through a filter. */
export function digestText(messages: readonly string[], digest: Digest, isFiltered: boolean): string {
  const boundary = (length: number): string => `\n${"-".repeat(length)}\n\n`;
  const enclosed = messages.map((text) => text + boundary(30)).join("");
  const ending = `End of ${digest.name} Digest [Volume ${digest.volume} Issue ${digest.issue}]`;
  return `${boundary(isFiltered ? 70 : 60)}${enclosed}${ending}\n${"*".repeat(ending.length)}\n`;
}

/** One `name: value` of a profile, a context file or a sequences file. */
export interface ProfileEntry {
  name: string;
  /** Trimmed, with continuation lines joined by a space. */
  value: string;
  line: number;
}

export interface StrayLine {
  text: string;
  line: number;
}

export interface EntryFile {
  entries: ProfileEntry[];
  /** Lines that are no entry, comment or continuation. */
  strays: StrayLine[];
}

export function parseEntries(text: string): EntryFile {
  const file: EntryFile = { entries: [], strays: [] };
  let open: ProfileEntry | undefined;
  for (const [index, content] of text.split("\n").entries()) {
    const line = index + 1;
    // The name of a private sequence holds its folder's path, which may hold a colon.
    const colon = content.startsWith("atr-") ? content.lastIndexOf(":") : content.indexOf(":");
    if (content.trim() === "") continue;
    if (open && /^[ \t]/.test(content)) {
      open.value = `${open.value} ${content.trim()}`.trim();
    } else if (content.startsWith("#")) {
      // A comment takes its continuation lines with it.
      open = { name: "#", value: "", line };
    } else if (colon > 0) {
      open = { name: content.slice(0, colon).trim(), value: content.slice(colon + 1).trim(), line };
      file.entries.push(open);
    } else {
      open = undefined;
      file.strays.push({ text: content, line });
    }
  }
  return file;
}

export function formatEntries(entries: Iterable<readonly [string, string]>, strays: StrayLine[]): string {
  const lines = [...entries].map(([name, value]) => `${name}: ${value}`);
  return [...lines, ...strays.map((stray) => stray.text)].map((line) => `${line}\n`).join("");
}

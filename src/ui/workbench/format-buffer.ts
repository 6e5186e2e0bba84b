import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { explain, readOr } from "../../base/errors.ts";
import type { TemplateName } from "../../compose/template/preview.ts";
import { compileFormat } from "../../format/compile.ts";
import { FormatError } from "../../format/error.ts";
import type { Format } from "../../format/program.ts";
import type { FormatChoice } from "../../mail/rows/format-choice.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readUserFile } from "../../system/user-file.ts";
import type { TextEdit } from "../state/text-edit.ts";

const TEMPLATES: readonly TemplateName[] = ["replcomps", "replgroupcomps", "forwcomps"];

/** A format on the workbench: its text as edited, and the last version of it that compiled. */
export class FormatBuffer {
  edit: TextEdit = { text: "", caret: 0 };
  lastCompiled: { source: string; format: Format } | undefined;
  error: { message: string; offset?: number } | undefined;
  private savedText: string;

  /** With no `path`, it starts from `source`. */
  constructor(
    public name: string,
    public path: string | undefined,
    source = "",
  ) {
    try {
      this.change({ text: path === undefined ? source : readUserFile(path), caret: 0 });
    } catch (error) {
      this.error = { message: explain(error) ?? String(error) };
    }
    this.savedText = this.edit.text;
  }

  get template(): TemplateName | undefined {
    return TEMPLATES.find((name) => name === this.name);
  }

  get isChanged(): boolean {
    return this.edit.text !== this.savedText;
  }

  change(edit: TextEdit): void {
    const isSameText = edit.text === this.edit.text && this.lastCompiled !== undefined;
    this.edit = edit;
    if (isSameText) return;
    try {
      this.lastCompiled = { source: edit.text, format: compileFormat(edit.text, this.name) };
      this.error = undefined;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.error = { message: `${error.line}:${error.column}: ${error.cause}`, offset: error.offset };
    }
  }

  markSaved(name: string, path: string): void {
    [this.name, this.path, this.savedText] = [name, path, this.edit.text];
  }
}

/** `scan.*`, but not an editor's backup of one. */
const LISTING_FORMAT = /^scan\..*[^~#]$/;

interface InstalledFormat {
  /** What `-form` takes. */
  name: string;
  path: string;
}

/** The listing formats of the user, of an installed nmh and of tmh, by name. Each name is there once. */
export function installedFormats(store: MailStore): InstalledFormat[] {
  const names = new Set(store.searchPath().flatMap((directory) => readOr(() => readdirSync(directory), [])));
  return [...names]
    .filter((name) => LISTING_FORMAT.test(name))
    .sort()
    .flatMap((name) => {
      const path = store.findFile(name);
      return path ? { name, path } : [];
    });
}

/** Every installed list format and the draft templates, and which of them the reader is using. */
export function formatBuffers(
  store: MailStore,
  inUse: FormatChoice,
): { buffers: FormatBuffer[]; current: number } {
  const buffers = installedFormats(store).map(({ name, path }) => new FormatBuffer(name, path));
  const source = "format" in inUse ? inUse.format : /^=(.*)/s.exec(inUse.form)?.[1];
  const path = "form" in inUse && source === undefined ? store.findFile(inUse.form) : undefined;
  if (source !== undefined) buffers.unshift(new FormatBuffer("scan.mine", undefined, source));
  else if (path && !buffers.some((buffer) => buffer.path === path))
    buffers.unshift(new FormatBuffer(basename(path), path));
  return {
    buffers: [...buffers, ...TEMPLATES.map((name) => new FormatBuffer(name, store.findFile(name)))],
    current: Math.max(
      0,
      buffers.findIndex((buffer) => buffer.path === path),
    ),
  };
}

import { UserError } from "../../base/errors.ts";
import { bodyText } from "../../mail/parts/printable.ts";
import type { BodyWriter } from "../../mime/text/body.ts";
import type { LinkList } from "../../mime/text/links.ts";
import type { Switches } from "../../profile/switches.ts";
import { safeLine } from "../../text/safe.ts";
import type { Switch } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { page } from "../listing/mhl-pages.ts";
import type { InputMessage } from "./inputs.ts";

export const DISPLAY_SWITCHES = {
  header: { negatable: true, help: "name each message on a line before it (the default)" },
  form: { argument: "formfile", completes: "format", help: "the mhl file that lays out the header" },
  moreproc: { argument: "program", negatable: true, help: "the pager" },
  length: { argument: "lines", help: "with -nomoreproc, wait for Return after this many lines" },
  width: { argument: "columns", help: "wrap the text to this width, in a pipe too" },
  concat: { negatable: true, help: "page everything together (the default), not part by part" },
} satisfies Record<string, Switch>;

/** Such as "inbox:12". */
export function titleOf({ folder, name, message }: InputMessage): string {
  return safeLine(folder ? `${folder.name}:${name}` : message.label);
}

/** The output of show and mhshow in a shell: wrapped and paged on a terminal, and unchanged in a pipe. */
export class Display {
  readonly columns: number;
  /** Whether the output goes to a program or a file, and not to a person. */
  readonly isPiped: boolean;
  /** Undefined if text is not wrapped. */
  readonly wrapColumns: number | undefined;
  private held: string[] = [];

  constructor(
    private readonly context: CommandContext,
    private readonly args: Switches<keyof typeof DISPLAY_SWITCHES>,
  ) {
    const width = args.integer("width");
    if (width !== undefined && width < 1) throw new UserError(`bad argument -width ${width}`);
    this.columns = width ?? context.out.columns;
    this.isPiped = !context.out.isTerminal && !context.view;
    this.wrapColumns = width !== undefined || context.out.isTerminal ? this.columns : undefined;
  }

  /** The text of `writer`'s lines, followed by the links. */
  bodyText(writer: BodyWriter, links: LinkList): string {
    const body = { lines: writer.finish(), links: links.all, security: writer.security };
    return bodyText(body, this.wrapColumns);
  }

  /** Takes one message's text, which must already be safe. */
  async add(text: string): Promise<void> {
    const { out, store } = this.context;
    const shown = store.utf8 ? text : text.replace(/[^\0-\x7f]/gu, "?");
    if (out.isTerminal) this.held.push(shown);
    else out.write(shown);
    if (this.args.flag("concat") === false) await this.flush();
  }

  async flush(): Promise<void> {
    const { context, args, held } = this;
    if (held.length === 0) return;
    this.held = [];
    const pager =
      args.text("moreproc") ?? context.store.profile.get("moreproc") ?? (context.store.env.PAGER || "more");
    const moreproc = args.flag("moreproc") === false ? "" : pager;
    const length = args.integer("length") ?? Number.MAX_SAFE_INTEGER;
    await page(context, held.join(""), { moreproc, length, bell: false, clear: false });
  }
}

import { causeOf, errorCode } from "../../base/errors.ts";
import { withoutTrailingBlanks } from "../../format/functions/strings.ts";
import type { FormatHost, FormatInput } from "../../format/host.ts";
import { runFormat, UNLIMITED } from "../../format/machine.ts";
import type { Format } from "../../format/program.ts";
import { localDateText } from "../../header/date.ts";
import { topicOf } from "../../header/subject.ts";
import { Region } from "../../mime/region.ts";
import { countAttachments, previewOf } from "../../mime/summary.ts";
import type { Folder } from "../../store/folder.ts";
import { type MessageHead, type MessageStat, readHead, type StoredMessage } from "../../store/message.ts";
import { type MessageLocation, readAt } from "../../store/reference.ts";
import type { Sequences } from "../../store/sequences.ts";
import { bodyBytesFor, bodyStart } from "./body-start.ts";

/** The functions whose result can depend on more of `{body}` than a line has room for. */
const WHOLE_TEXT_FUNCTIONS = ["strlen", "match", "trim"];

/** How much of a file with no header is looked at, to tell text from binary data. */
const SAMPLE_BYTES = 4096;

/** The inputs of a row that are not in the message's file. */
export interface RowState {
  current: boolean;
  unseen: boolean;
  sequences: Sequences;
  /** The highest number in the list, where that is not the folder's. */
  lastNumber?: number;
  /** The thread tree's prefix. */
  thread?: string;
  /** The message that this one answers, if the list shows that. */
  parent?: MessageLocation;
}

/** One message as a format's input. The file is read only when the format needs it. */
class ListedMessage implements FormatInput {
  readonly current: boolean;
  readonly unseen: boolean;
  readonly thread: string | undefined;
  readonly limit: number;
  /** Why there was nothing to list, such as "empty". It takes the place of the subject. */
  problem: string | undefined = undefined;
  private readonly message: StoredMessage;
  private cachedHead: MessageHead | undefined = undefined;
  private cachedRegion: Region | undefined = undefined;
  private cachedStat: MessageStat | undefined = undefined;

  constructor(
    private readonly folder: Folder,
    readonly number: number,
    private readonly state: RowState,
    readonly width: number,
    private readonly bodyColumns: number,
  ) {
    this.message = folder.message(number);
    this.current = state.current;
    this.unseen = state.unseen;
    this.thread = state.thread;
    this.limit = width;
  }

  get lastNumber(): number | undefined {
    return this.state.lastNumber ?? this.folder.numbers().last;
  }

  component(name: string): string | undefined {
    if (name === "folder") return this.folder.name;
    if (name === "dtimenow") return localDateText();
    const head = this.head();
    if (!head) return name === "subject" ? `(${this.problem})` : undefined;
    if (name === "body") return this.attempt(() => bodyStart(this.message, head, this.bodyColumns));
    const value = head.header.get(name);
    return value && withoutTrailingBlanks(value);
  }

  size(): number {
    return this.stat()?.size ?? 0;
  }

  fileTime(): number {
    return Math.floor((this.stat()?.modifiedMs ?? Date.now()) / 1000);
  }

  preview(): string {
    return (this.head() && this.attempt(() => previewOf(this.region()))) ?? "";
  }

  attachments(): number {
    return (this.head() && this.attempt(() => countAttachments(this.region()))) ?? 0;
  }

  repeatsSubject(): boolean {
    const { parent } = this.state;
    const above = parent && readAt(parent, (message) => readHead(message).header.get("subject"));
    return above !== undefined && topicOf(above).text === topicOf(this.component("subject") ?? "").text;
  }

  inSequence(name: string): boolean {
    return name === "cur" ? this.current : this.state.sequences.get(name).has(this.number);
  }

  private head(): MessageHead | undefined {
    if (this.cachedHead || this.problem) return this.cachedHead;
    const head = this.attempt(() => readHead(this.message, bodyBytesFor(this.bodyColumns)));
    const start = head?.header.isEmpty ? this.attempt(() => this.message.read(0, SAMPLE_BYTES)) : undefined;
    if (start?.length === 0) this.problem = "empty";
    else if (start?.includes(0)) this.problem = "binary data, not mail";
    else this.cachedHead = head;
    return this.cachedHead;
  }

  /** One read serves both the preview and the count of attachments. */
  private region(): Region {
    this.cachedRegion ??= Region.of(this.message);
    return this.cachedRegion;
  }

  private stat(): MessageStat | undefined {
    this.cachedStat ??= this.attempt(() => this.message.stat());
    return this.cachedStat;
  }

  private attempt<Result>(read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      this.problem ??= errorCode(error) === "ENOENT" ? "no longer there" : `unreadable: ${causeOf(error)}`;
      return undefined;
    }
  }
}

/** Turns messages into the lines of a listing, for scan and for the reader. */
export class Lister {
  private readonly needsWholeBody: boolean;

  constructor(
    readonly format: Format,
    readonly host: FormatHost,
  ) {
    this.needsWholeBody = WHOLE_TEXT_FUNCTIONS.some((name) => format.functions.has(name));
  }

  /** The message as input for `runFormat` or `traceFormat`. */
  input(folder: Folder, number: number, state: RowState, width: number): ListedMessage {
    return new ListedMessage(folder, number, state, width, this.needsWholeBody ? UNLIMITED : width);
  }

  /** One row for the reader: a format's line breaks and tabs become spaces. */
  line(folder: Folder, number: number, state: RowState, width: number): string {
    const text = runFormat(this.format, this.host, this.input(folder, number, state, width));
    return text.replace(/\n$/, "").replace(/[\t\n]/g, " ");
  }
}

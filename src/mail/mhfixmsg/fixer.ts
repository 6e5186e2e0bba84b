// Rewrites a message so that older programs, and grep, can read it.

import { UserError } from "../../base/errors.ts";
import { hasType, isMultipart, type Part } from "../../mime/part.ts";
import { quotableText } from "../../mime/read.ts";
import { Region } from "../../mime/region.ts";
import { MAX_DEPTH } from "../../mime/structure.ts";
import { leafEntity } from "../../mime/write/entity.ts";
import { RawEntity } from "../../mime/write/raw-entity.ts";
import type { DataDomain } from "../../mime/write/transfer-encoding.ts";
import { domainOf, withLineEnds } from "../../mime/write/transfer-encoding.ts";
import type { MailContext } from "../../store/context.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { outputOfShellLine, runForOutput } from "../../system/programs.ts";
import { withScratchFile } from "../../system/scratch-file.ts";
import { decodeText } from "../../text/charset.ts";
import { fillCommand, parameterWords, typeWords } from "../parts/command-escapes.ts";
import { typeEntry } from "../parts/type-entries.ts";
import {
  decodeFields,
  dropTrailingSemicolons,
  fixBoundary,
  fixCompositeEncoding,
  reencodeFileNames,
} from "./header-fixes.ts";
import { assertNothingLost, withUnixLines } from "./integrity.ts";
import { convertCharset, decodeBody } from "./text-fixes.ts";

export interface FixOptions {
  /** The widest domain that decoded text may have. Undefined leaves text encoded. */
  decodeText: DataDomain | undefined;
  decodeTypes: string[];
  decodeFields: boolean;
  lineEnding: string;
  charset: string | undefined;
  addsPlainText: boolean;
  replacesPlainText: boolean;
  fixesBoundary: boolean;
  fixesCompositeEncoding: boolean;
  separatesBase64Footer: boolean;
  /** The types that are checked against their content. */
  typesToCheck: string[];
}

/** Any change inside these would break their signature. */
const SIGNED_OR_ENCRYPTED = /^multipart\/(signed|encrypted)$/;
/** The blank line before a line that cannot be base64. */
const BASE64_FOOTER = /\n\n(?=[^\n]*[^\w+/=\s]|[^\n]*\S \S)/;
const TYPE_PROGRAM = "file --brief --mime-type";

export class Fixer {
  /** What was done, such as "part 2, decode text/html". */
  readonly changes: string[] = [];

  constructor(
    private readonly context: MailContext,
    private readonly options: FixOptions,
  ) {}

  /** Returns `bytes` itself if nothing needed fixing. */
  async fixMessage(bytes: Buffer): Promise<Buffer> {
    const message = new RawEntity(withUnixLines(bytes));
    if (this.options.fixesBoundary) this.logChange([], fixBoundary(message));
    await this.fixEntity(message, []);
    if (this.changes.length === 0) return bytes;
    const fixed = message.bytes();
    assertNothingLost(bytes, fixed, {
      isReplaced: (part) => this.isReplaced(part),
      isDecoded: (part) => this.options.decodeTypes.some((type) => hasType(part, type)),
    });
    return fixed;
  }

  /** Whether the options ask for this part of the original to be replaced, or split. */
  private isReplaced(part: Part): boolean {
    const { replacesPlainText, separatesBase64Footer } = this.options;
    if (replacesPlainText && part.type === "text/plain") return true;
    if (!separatesBase64Footer || part.encoding !== "base64") return false;
    return BASE64_FOOTER.test(part.body.readAll().toString("latin1").replaceAll("\r\n", "\n"));
  }

  private logChange(partPath: number[], change: string | undefined): void {
    if (change) this.changes.push(partPath.length > 0 ? `part ${partPath.join(".")}, ${change}` : change);
  }

  private async fixEntity(entity: RawEntity, partPath: number[], hasPlainAlternative = false): Promise<void> {
    const { options, context } = this;
    if (partPath.length > MAX_DEPTH) return;
    if (context.pacer.due) await context.pacer.pause({ label: "Fixing", done: this.changes.length });
    this.logChange(partPath, dropTrailingSemicolons(entity));
    this.logChange(partPath, reencodeFileNames(entity));
    if (options.decodeFields) this.logChange(partPath, decodeFields(entity));
    if (options.fixesCompositeEncoding) this.logChange(partPath, fixCompositeEncoding(entity));
    const part = entity.describe();
    if (isMultipart(part)) return this.fixParts(entity, partPath);
    if (part.type === "message/rfc822") {
      const enclosed = new RawEntity(entity.body);
      await this.fixEntity(enclosed, [...partPath, 1]);
      entity.body = enclosed.toString();
    } else if (await this.convertToMultipart(entity, partPath, hasPlainAlternative)) {
      await this.fixParts(entity, partPath);
    } else {
      if (options.typesToCheck.includes(part.type)) this.logChange(partPath, await this.fixType(entity));
      const isDecoded = options.decodeTypes.some((type) => hasType(entity.describe(), type));
      if (options.decodeText && isDecoded) this.logChange(partPath, decodeBody(entity, options.decodeText));
      if (options.charset)
        this.logChange(partPath, convertCharset(entity, options.charset, options.lineEnding));
      // The corrected type may need a plain text alternative too.
      if (entity.describe().type !== part.type) await this.fixEntity(entity, partPath, hasPlainAlternative);
    }
  }

  private async fixParts(entity: RawEntity, partPath: number[], isInAlternative = false): Promise<void> {
    const { type } = entity.describe();
    const multipart = entity.splitMultipart();
    if (!multipart || SIGNED_OR_ENCRYPTED.test(type)) return;
    const before = this.changes.length;
    const isAlternative = type === "multipart/alternative";
    if (isAlternative && this.options.addsPlainText)
      await this.addPlainAlternative(multipart.parts, partPath);
    for (const [index, part] of multipart.parts.entries()) {
      const hasPlainAlternative = isInAlternative || isAlternative;
      if (hasPlainAlternative && isMultipart(part.describe()))
        await this.fixParts(part, [...partPath, index + 1], true);
      else await this.fixEntity(part, [...partPath, index + 1], hasPlainAlternative);
    }
    if (this.changes.length === before) return;
    entity.joinMultipart(multipart);
    if (/[\x80-\xff]/.test(entity.body)) entity.setField("Content-Transfer-Encoding: 8bit");
  }

  private async addPlainAlternative(parts: RawEntity[], partPath: number[]): Promise<void> {
    const index = parts.findIndex((part) => part.describe().type === "text/plain");
    const old = parts[index];
    if (old && !this.options.replacesPlainText) return;
    for (const part of parts.toReversed()) {
      const plain = await this.plainTextOf(part);
      if (!plain) continue;
      if (old?.content().equals(plain.content())) return;
      parts.splice(Math.max(0, index), old ? 1 : 0, plain);
      this.logChange(partPath, `${old ? "replace" : "insert"} text/plain part`);
      return;
    }
  }

  /** Splits a text footer off base64, or adds a text/plain alternative. Returns whether it did either. */
  private async convertToMultipart(
    entity: RawEntity,
    partPath: number[],
    hasPlainAlternative: boolean,
  ): Promise<boolean> {
    const hasBase64 = this.options.separatesBase64Footer && entity.describe().encoding === "base64";
    const footerStart = hasBase64 ? entity.body.search(BASE64_FOOTER) : -1;
    if (footerStart > 0) {
      const text = Buffer.from(entity.body.slice(footerStart + 2), "latin1");
      const footer = RawEntity.of(leafEntity([], text, domainOf(text)));
      entity.body = entity.body.slice(0, footerStart + 1);
      entity.convertToMultipart("mixed", (content) => [content, footer]);
      this.logChange(partPath, "separate a text footer from base64");
      return true;
    }
    const plain = this.options.addsPlainText && !hasPlainAlternative && (await this.plainTextOf(entity));
    if (!plain) return false;
    entity.convertToMultipart("alternative", (content) => [plain, content]);
    this.logChange(partPath, "insert text/plain part");
    return true;
  }

  /** By the profile's `mhfixmsg-format-` command, or for HTML by our own rendering. */
  private async plainTextOf(entity: RawEntity): Promise<RawEntity | undefined> {
    const { context } = this;
    const part = entity.describe();
    const isCandidate = /^text\/(?!plain$)|^multipart\/related$/.test(part.type);
    if (!isCandidate || part.disposition.value === "attachment") return undefined;
    const command = typeEntry(context.store, "mhfixmsg-format", part.type);
    let text = "";
    if (command) {
      const content = withLineEnds(entity.content(), "\n");
      const escapes = { a: parameterWords(part), s: typeWords(part)[1] };
      const run = (path: string): Promise<Buffer> =>
        outputOfShellLine(context, fillCommand(command, part, { ...escapes, f: path, F: path }), content);
      text = decodeText(await withScratchFile(context.store.env, content, run));
    } else if (command === undefined && /\/(html|related)$/.test(part.type)) {
      text = await quotableText(Region.holding("part", entity.bytes()), context.pacer);
    }
    if (text.trim() === "") return undefined;
    const plain = RawEntity.of(
      leafEntity(["Content-Type: text/plain; charset=utf-8"], Buffer.from(text), "quoted-printable"),
    );
    decodeBody(plain, "8bit");
    return plain;
  }

  private async fixType(entity: RawEntity): Promise<string | undefined> {
    const { context } = this;
    const program = context.store.profile.get("mimetypeproc") || TYPE_PROGRAM;
    const { output, failure } = await withScratchFile(context.store.env, entity.content(), (path) =>
      runForOutput(context, commandLineOf(program, [path])),
    );
    if (failure) throw new UserError(`${program} ${failure}`);
    const [found] = /^(?!multipart|message|inode)[\w.+-]+\/[\w.+-]+/.exec(output.toString()) ?? [];
    const { type } = entity.describe();
    if (!found || found === type) return undefined;
    entity.setType(found);
    return `change Content-Type in header from ${type} to ${found}`;
  }
}

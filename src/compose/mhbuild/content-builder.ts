// Reads the files, commands and messages that directives name, and makes MIME entities of them.

import { readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import { attempt, Cancelled, UserError } from "../../base/errors.ts";
import { fillCommand } from "../../mail/parts/command-escapes.ts";
import { typeEntry } from "../../mail/parts/type-entries.ts";
import { type Entity, messageEntity, multipartEntity } from "../../mime/write/entity.ts";
import type { MailContext } from "../../store/context.ts";
import { resolveSpecs } from "../../store/message-spec.ts";
import { outputOfShellLine, runOnTerminal } from "../../system/programs.ts";
import { withScratchFile } from "../../system/scratch-file.ts";
import { decodeText } from "../../text/charset.ts";
import { toUnixLineEnds } from "../../text/line-ends.ts";
import { MAX_MESSAGE_BYTES } from "../draft/draft-text.ts";
import { guarded, withoutGuards } from "../draft/guard.ts";
import { discreteEntity, type EntityOptions, externalEntity, withAttributes } from "./entities.ts";
import type { Content, FileContent, ForwardContent, TextContent } from "./syntax-tree.ts";

export interface ContentOptions extends EntityOptions {
  /** Whether the messages of a digest get no Content-Type of their own, so that older programs can burst it. */
  rfc934Mode: boolean;
  /** Set if the draft is still to be edited, so that no `#` in its text may become a directive. */
  keepsGuards: boolean;
  /** Called before each command runs. */
  onCommand?(type: string, line: string): void;
}

const OVER_LIMIT = `takes the message past the limit of ${MAX_MESSAGE_BYTES >> 20} MB`;

/** Runs a shell line on the terminal, and reads the file that it wrote at `path`. */
async function runForFile(context: MailContext, line: string, path: string): Promise<Buffer> {
  const { failure } = await runOnTerminal(context, ["/bin/sh", "-c", line]);
  if (failure) throw new UserError(`"${line}" ${failure}`);
  return readFileSync(path);
}

export class ContentBuilder {
  private bytesLeft = MAX_MESSAGE_BYTES;

  constructor(
    private readonly context: MailContext,
    private readonly options: ContentOptions,
  ) {}

  async entities(contents: readonly Content[]): Promise<Entity[]> {
    const entities: Entity[] = [];
    for (const content of contents) entities.push(await this.entity(content));
    return entities;
  }

  private async entity(content: Content): Promise<Entity> {
    if (content.kind === "multipart") {
      return withAttributes(
        multipartEntity(await this.entities(content.contents), content.subtype),
        content,
        this.options,
      );
    }
    if (content.kind === "text") return this.text(content);
    if (content.kind === "external") return externalEntity(content, this.options);
    try {
      return content.kind === "forward" ? this.forward(content) : await this.fileContent(content);
    } catch (error) {
      const isUserError = error instanceof UserError && !(error instanceof Cancelled);
      throw isUserError ? new UserError(`${content.location}: ${error.message}`) : error;
    }
  }

  private countBytes(bytes: Buffer): Buffer {
    this.bytesLeft -= bytes.length;
    if (this.bytesLeft < 0) throw new UserError(`this ${OVER_LIMIT}`);
    return bytes;
  }

  /** Text with no charset parameter is decoded like any draft, and sent as UTF-8. */
  private text(content: TextContent): Entity {
    const { type } = content;
    const lines = withoutGuards(content.lines);
    const text = type.parameters.charset ? lines : Buffer.from(decodeText(lines));
    const bytes = this.options.keepsGuards && !type.parameters.charset ? guarded(text) : text;
    const lacksNewline = /[^\n]$/.test(bytes.toString("latin1", bytes.length - 1));
    return discreteEntity(
      type,
      content,
      lacksNewline ? Buffer.concat([bytes, Buffer.from("\n")]) : bytes,
      this.options,
    );
  }

  private async fileContent(content: FileContent): Promise<Entity> {
    const { type, source, disposition } = content;
    if (source === "" || source.startsWith("|")) {
      return discreteEntity(
        type,
        content,
        this.countBytes(await this.runComposeCommand(content)),
        this.options,
      );
    }
    const parameters = { filename: basename(source), ...disposition?.parameters };
    const attributes = { ...content, disposition: disposition && { ...disposition, parameters } };
    return discreteEntity(type, attributes, this.countBytes(this.readFile(source)), this.options);
  }

  private readFile(name: string): Buffer {
    const path = this.context.store.expandHome(name);
    return attempt(`read ${name}`, () => {
      const status = statSync(path);
      if (!status.isFile()) throw new UserError(`${name} is not a plain file; "|cat ${name}" reads anything`);
      if (status.size > this.bytesLeft) throw new UserError(`${name} ${OVER_LIMIT}`);
      return readFileSync(path);
    });
  }

  private runComposeCommand({ type, source }: FileContent): Promise<Buffer> {
    const { context, options } = this;
    const template = source
      ? source.slice(1).trim()
      : typeEntry(context.store, "mhbuild-compose", type.value);
    if (!template) {
      throw new UserError(`name a file or a "|command", or put mhbuild-compose-${type.value} in the profile`);
    }
    return withScratchFile(context.store.env, "", (path) => {
      const a = Object.entries(type.parameters).map(([name, value]) => `${name}=${value}`);
      const contentType = {
        value: type.value,
        parameters: new Map(Object.entries(type.parameters)),
        comments: [],
      };
      const escapes = { a, f: path, F: path, s: type.value.replace(/.*\//, "") };
      const fill = (text: string): string => fillCommand(text, { contentType }, escapes);
      const line = fill(template);
      options.onCommand?.(type.value, line);
      const usedEscapes: string[] = template.match(/%./g) ?? [];
      if (usedEscapes.includes("%F")) return runForFile(context, line, path);
      return usedEscapes.includes("%f")
        ? runForFile(context, `(${line}\n) >${fill("%f")}`, path)
        : outputOfShellLine(context, line);
    });
  }

  private messagesOf({ args: words }: ForwardContent): Buffer[] {
    const { store } = this.context;
    const [folderName = `+${store.currentFolderName()}`, another] = words.filter((word) =>
      /^[+@]/.test(word),
    );
    if (another) throw new UserError("only one folder per #forw directive");
    const folder = store.folder(folderName);
    const specs = words.filter((word) => word !== folderName);
    const sequences = folder.sequences();
    const numbers = resolveSpecs(specs.length > 0 ? specs : ["cur"], {
      folderName: folder.name,
      numbers: folder.numbers(),
      sequences,
      current: sequences.current,
      negation: store.profile.get("Sequence-Negation"),
    });
    return [...numbers].map((number) => toUnixLineEnds(this.countBytes(folder.message(number).readAll())));
  }

  private forward(content: ForwardContent): Entity {
    const messages = this.messagesOf(content);
    const [first] = messages;
    if (first && messages.length === 1) return withAttributes(messageEntity(first), content, this.options);
    const parts = messages.map(
      (message): Entity =>
        this.options.rfc934Mode ? { kind: "message", fields: [], message } : messageEntity(message),
    );
    return withAttributes(multipartEntity(parts, "digest"), content, this.options);
  }
}

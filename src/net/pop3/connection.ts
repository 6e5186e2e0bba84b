import type { Duplex } from "node:stream";
import { startProgram } from "../../system/programs.ts";
import { fillShellLine } from "../../system/shell-template.ts";
import { socketError } from "../connection-errors.ts";
import { type ConnectionOptions, connectionError, serverError, tlsOptions } from "../server.ts";
import { MultilineDecoder } from "./multiline.ts";

/** RFC 1939 allows 512 bytes; a SASL challenge may be longer. */
const MAX_LINE_BYTES = 16 * 1024;
const NOTHING: Buffer = Buffer.alloc(0);

export interface Reply {
  /** `+` asks for the next step of a login. */
  status: "+OK" | "-ERR" | "+";
  text: string;
}

function throughProxy(command: string, host: string): Duplex {
  const { Duplex } = process.getBuiltinModule("node:stream");
  // The host travels as an argument, so that it is never read as shell syntax.
  const words = ["-c", fillShellLine(command, /%h/, (_, unquoted) => unquoted('"$1"')), "sh", host];
  const child = startProgram(["/bin/sh", ...words], { env: process.env, stdio: ["pipe", "pipe", "ignore"] });
  const stream = Duplex.from({ readable: child.stdout, writable: child.stdin });
  child.on("error", (error) => stream.destroy(error));
  return stream.on("close", () => child.kill());
}

/** Lines to and from a POP3 server. It reads only when asked, so a large message never piles up. */
export class Pop3Connection {
  private stream: Duplex;
  private unread = NOTHING;
  private failure: Error | undefined;
  private wake = (): void => {};
  private readonly onActivity = (): void => this.wake();
  private readonly onAbort = (): void => this.fail(new Error("cancelled"));

  constructor(readonly options: ConnectionOptions) {
    const { host, port, proxy } = options.server;
    const { connect } = process.getBuiltinModule("node:net");
    this.stream = this.watch(proxy ? throughProxy(proxy, host) : connect({ host, port }));
    options.signal?.addEventListener("abort", this.onAbort);
  }

  async startTls(): Promise<void> {
    const { server } = this.options;
    if (this.unread.length > 0) throw serverError(server, "it sent more before TLS began");
    const { connect } = process.getBuiltinModule("node:tls");
    let secure = false;
    this.stream.off("readable", this.onActivity);
    const socket = connect({ ...tlsOptions(server), socket: this.stream }, () => {
      secure = true;
      this.wake();
    });
    this.stream = this.watch(socket);
    while (!secure) await this.activity();
  }

  /** `shown` stands for a line that holds a secret. */
  async send(line: string, shown: string = line): Promise<Reply> {
    if (/[\r\n]/.test(line)) throw serverError(this.options.server, "a login cannot hold a line break");
    this.options.snoop?.(`=> ${shown}`);
    this.stream.write(`${line}\r\n`);
    return this.reply();
  }

  /** Sends a command that must succeed, and returns the text of the answer. */
  async command(line: string): Promise<string> {
    const { status, text } = await this.send(line);
    if (status !== "+OK") throw serverError(this.options.server, `it refused ${line}: ${text}`);
    return text;
  }

  async reply(): Promise<Reply> {
    while (!this.unread.includes("\n")) {
      if (this.unread.length > MAX_LINE_BYTES)
        throw serverError(this.options.server, "it is not a POP3 server");
      this.unread = Buffer.concat([this.unread, await this.receive()]);
    }
    const end = this.unread.indexOf("\n");
    const line = this.unread.toString("utf8", 0, end).trimEnd();
    this.unread = this.unread.subarray(end + 1);
    this.options.snoop?.(`<= ${line}`);
    const status = (["+OK", "-ERR", "+"] as const).find((word) => line.startsWith(word));
    if (!status)
      throw serverError(this.options.server, `it is not a POP3 server: it said "${line.slice(0, 60)}"`);
    return { status, text: line.slice(status.length).trim() };
  }

  /** The lines that follow a reply, up to the dot that ends them. */
  async *multiline(): AsyncGenerator<Buffer> {
    const decoder = new MultilineDecoder();
    for (let chunk = this.unread; ; chunk = await this.receive()) {
      const { content, rest } = decoder.decode(chunk);
      this.unread = rest ?? NOTHING;
      yield content;
      if (rest) return;
    }
  }

  close(): void {
    this.options.signal?.removeEventListener("abort", this.onAbort);
    this.stream.destroy();
  }

  private watch(stream: Duplex): Duplex {
    const closed = (): void => this.fail(socketError("ECONNRESET"));
    stream.on("readable", this.onActivity).on("error", (error) => this.fail(error));
    return stream.on("end", closed).on("close", closed);
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this.wake();
  }

  private async receive(): Promise<Buffer> {
    for (;;) {
      const chunk: Buffer | null = this.stream.read();
      if (chunk) return chunk;
      await this.activity();
    }
  }

  private async activity(): Promise<void> {
    if (this.failure || this.options.signal?.aborted) throw connectionError(this.options, this.failure);
    const timer = setTimeout(() => this.fail(socketError("ETIMEDOUT")), this.options.timeoutMs);
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    clearTimeout(timer);
  }
}

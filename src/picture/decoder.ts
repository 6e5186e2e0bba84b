import type { ChildProcess } from "node:child_process";
import { join } from "node:path";
import { explainOrThrow } from "../base/errors.ts";
import { onDemand, packageRoot } from "../base/package.ts";
import {
  type DecodeRequest,
  type DecodeResult,
  MAX_BYTES,
  MAX_MEMORY_BYTES,
  MAX_SECONDS,
  refusal,
} from "./ipc.ts";

const childProcess = onDemand<typeof import("node:child_process")>("node:child_process");

/** An idle process is ended after this time, to give its memory back. */
const IDLE_MS = 30_000;
/** A picture may be decrypted mail, so the process may write neither a core dump nor any other file. */
const WITHOUT_FILES = 'ulimit -c 0; ulimit -f 0; exec "$@"';

interface Content {
  /** In bytes, roughly. */
  readonly size: number;
  chunks(): Iterable<Buffer>;
}

function startProcess(): ChildProcess {
  const program = [process.execPath, join(packageRoot, "dist", "picture-decoder.js")];
  return childProcess().spawn("/bin/sh", ["-c", WITHOUT_FILES, "sh", ...program], {
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    serialization: "advanced",
    // Out of reach of the terminal's signals. It ends when its channel to us closes.
    detached: true,
    // libvips would decode a picture over this size into a temporary file.
    env: { ...process.env, VIPS_DISC_THRESHOLD: "1000g" },
  });
}

/** Decodes pictures in another process, one at a time, within limits. The process starts on first use. */
export class PictureDecoder {
  private child: ChildProcess | undefined;
  private settle: ((result: DecodeResult | undefined) => void) | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly maxSeconds: number = MAX_SECONDS) {}

  /** Undefined if it was stopped. */
  async decode(content: Content, request: DecodeRequest): Promise<DecodeResult | undefined> {
    if (content.size > MAX_BYTES) return refusal(`it is over the limit of ${MAX_BYTES >> 20} MB`);
    const child = this.child ?? this.start();
    const result = new Promise<DecodeResult | undefined>((resolve) => {
      this.settle = resolve;
    });
    this.stopAfter(this.maxSeconds * 1000, refusal(`it takes over ${this.maxSeconds} seconds to decode`));
    try {
      await this.send(child, content, request);
    } catch (error) {
      this.stop(refusal(explainOrThrow(error)));
    }
    return result;
  }

  /** Ends the process. The picture in progress gets `result`. */
  stop(result?: DecodeResult): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
    this.finish(result);
  }

  private async send(child: ChildProcess, content: Content, request: DecodeRequest): Promise<void> {
    for (const chunk of content.chunks()) {
      // A write that the pipe takes at once does not yield to the event loop, so keys would wait.
      await new Promise((resolve) => child.send(chunk, () => setImmediate(resolve)));
      if (child !== this.child) return;
    }
    child.send(request);
  }

  private start(): ChildProcess {
    const child = startProcess();
    const fail = (reason: string): void => {
      if (child === this.child) this.stop(refusal(reason));
    };
    child.on("message", (result: DecodeResult) => child === this.child && this.finish(result));
    child.on("error", () => fail("the decoder could not be run"));
    // The process kills itself when it is over the limit.
    const overLimit = `it needs over ${MAX_MEMORY_BYTES >> 20} MB of memory`;
    child.on("exit", (_, signal) => fail(signal === "SIGKILL" ? overLimit : "the decoder crashed on it"));
    child.unref();
    child.channel?.unref();
    this.child = child;
    return child;
  }

  private finish(result: DecodeResult | undefined): void {
    this.stopAfter(IDLE_MS);
    this.settle?.(result);
    this.settle = undefined;
  }

  private stopAfter(delay: number, result?: DecodeResult): void {
    clearTimeout(this.timer);
    if (this.child) this.timer = setTimeout(() => this.stop(result), delay).unref();
  }
}

// Running the user's gpg. All data goes through pipes, so that no plaintext reaches a file.

import { readlinkSync } from "node:fs";
import type { Readable, Writable } from "node:stream";
import { isatty } from "node:tty";
import type { Environment } from "../base/environment.ts";
import { UserError } from "../base/errors.ts";
import type { Profile } from "../profile/profile.ts";
import { commandLineOf } from "../system/command-line.ts";
import { SpawnError, startProgram, waitForExit } from "../system/programs.ts";
import { GpgStatus } from "./status.ts";

/** Limits decompression, since a small message can expand without bound. */
const MAX_OUTPUT_BYTES = 256 * 1024 * 1024;
const STATUS_DESCRIPTOR = 3;
const SECOND_INPUT_DESCRIPTOR = 4;
/** How gpg names `GpgRequest.secondInput`, in place of a file. */
export const SECOND_INPUT = `-&${SECOND_INPUT_DESCRIPTOR}`;
const SHELL_FOUND_NO_PROGRAM = 127;

/** These override gpg.conf, which might use the network, show a photo, or write to a file that a message names. */
const FIXED_OPTIONS = [
  `--status-fd=${STATUS_DESCRIPTOR}`,
  "--disable-dirmngr",
  "--no-auto-key-retrieve",
  "--no-auto-key-locate",
  "--verify-options=no-show-photos",
  "--no-use-embedded-filename",
  "--enable-special-filenames",
  "--output=-",
];

/** The part of a command's context that gpg needs. */
export interface GpgContext {
  readonly store: { readonly profile: Profile; readonly env: Environment };
  readonly pacer: { readonly signal?: AbortSignal };
  /** If set, no passphrase is asked for, and only what the agent has cached is used. */
  readonly isPinentryOff?: boolean;
  lendTerminal<Result>(work: () => Promise<Result>): Promise<Result>;
}

interface GpgRequest {
  args: string[];
  input?: Uint8Array;
  secondInput?: Uint8Array;
}

export interface GpgResult {
  succeeded: boolean;
  output: Buffer;
  status: GpgStatus;
  /** The last line of gpg's standard error. It is only for error messages. */
  diagnostic: string;
}

export class GpgMissing extends UserError {}

function collect(stream: Readable, onOverflow: () => void): Buffer[] {
  const chunks: Buffer[] = [];
  let length = 0;
  stream.on("data", (chunk: Buffer) => {
    length += chunk.length;
    if (length > MAX_OUTPUT_BYTES) onOverflow();
    else chunks.push(chunk);
  });
  return chunks;
}

function feed(stream: Writable, bytes: Uint8Array | undefined): void {
  // gpg may give up before it has read everything, and its status then says why.
  stream.on("error", () => {}).end(bytes);
}

async function start(context: GpgContext, options: string[], request: GpgRequest): Promise<GpgResult> {
  const { profile, env } = context.store;
  const name = profile.get("gpgproc") || "gpg";
  const child = startProgram(commandLineOf(name, [...FIXED_OPTIONS, ...options, ...request.args]), {
    env,
    stdio: ["pipe", "pipe", "pipe", "pipe", request.secondInput ? "pipe" : "ignore"],
    signal: context.pacer.signal,
  });
  const tooLarge = `it is larger than ${MAX_OUTPUT_BYTES / 1024 / 1024} MB when unpacked`;
  const output = collect(child.stdout as Readable, stop);
  const errorOutput = collect(child.stderr as Readable, stop);
  const statusLines = collect(child.stdio[STATUS_DESCRIPTOR] as Readable, stop);
  let hasOverflowed = false;
  function stop(): void {
    hasOverflowed = true;
    child.kill();
    // A wrapper script's gpg outlives the wrapper, and ends only when its pipes close.
    for (const stream of child.stdio) stream?.destroy();
  }
  feed(child.stdin as Writable, request.input);
  if (request.secondInput) feed(child.stdio[SECOND_INPUT_DESCRIPTOR] as Writable, request.secondInput);
  const exit = await waitForExit(child, name).catch((error) => {
    throw error instanceof SpawnError && error.isMissing ? new GpgMissing(error.message) : error;
  });
  if (hasOverflowed) throw new UserError(tooLarge);
  const diagnostic = Buffer.concat(errorOutput).toString().trimEnd().split("\n").at(-1) || `${name} failed`;
  if (exit.status === SHELL_FOUND_NO_PROGRAM) throw new GpgMissing(diagnostic);
  return {
    succeeded: !exit.failure,
    output: Buffer.concat(output),
    status: new GpgStatus(Buffer.concat(statusLines).toString()),
    diagnostic,
  };
}

/** Runs gpg so that it asks the user nothing. Throws GpgMissing if there is no gpg. */
export function runGpg(context: GpgContext, request: GpgRequest): Promise<GpgResult> {
  return start(context, ["--batch", "--no-tty", "--pinentry-mode=error"], request);
}

/** The agent is another process, so `/dev/tty` would not tell it which terminal is ours. */
function terminalPath(env: Environment): string | undefined {
  const descriptor = [0, 1, 2].find((candidate) => isatty(candidate));
  if (descriptor === undefined) return env.GPG_TTY;
  try {
    return readlinkSync(`/dev/fd/${descriptor}`);
  } catch {
    return env.GPG_TTY;
  }
}

/** Runs gpg so that it may ask for a passphrase. It gets the terminal only if the agent has none cached. */
export async function runGpgWithPinentry(context: GpgContext, request: GpgRequest): Promise<GpgResult> {
  const batchResult = await runGpg(context, request);
  const { succeeded, status } = batchResult;
  if (succeeded || !(status.reports("noPinentry") || status.failedForHiddenRecipient)) return batchResult;
  const terminal = terminalPath(context.store.env);
  // Out of batch mode, a gpg.conf with "pinentry-mode loopback" can ask on the terminal too.
  const options = terminal ? [`--ttyname=${terminal}`] : ["--batch", "--no-tty"];
  return context.lendTerminal(() => start(context, options, request));
}

/** Why a secret key could not be unlocked; undefined if that was not the failure. */
export function passphraseProblem(status: GpgStatus): string | undefined {
  if (status.reports("cancelled")) return "the passphrase was not given";
  if (status.reports("badPassphrase")) return "the passphrase was wrong";
  if (status.reports("noPinentry")) return "the key needs its passphrase";
  if (status.failedForHiddenRecipient)
    return "its recipient is hidden, and no key that you unlocked opens it";
  return undefined;
}

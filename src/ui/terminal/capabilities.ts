import type { Environment } from "../../base/environment.ts";
import { UserError } from "../../base/errors.ts";
import type { Terminfo } from "../../terminfo/entry.ts";
import { expand, withoutPadding } from "../../terminfo/expand.ts";
import { loadTerminfo } from "../../terminfo/load.ts";
import { hasColor } from "../../terminfo/styles.ts";

/** ECMA-48 and a few of xterm's modes, which any terminal too new for the system's terminfo has. */
const UNKNOWN_TERMINAL: Terminfo = {
  names: ["unknown"],
  booleans: new Set(),
  numbers: new Map([["colors", 8]]),
  strings: new Map(
    Object.entries({
      clear: "\x1b[H\x1b[2J",
      cup: "\x1b[%i%p1%d;%p2%dH",
      el: "\x1b[K",
      sgr0: "\x1b[m",
      bold: "\x1b[1m",
      dim: "\x1b[2m",
      sitm: "\x1b[3m",
      smul: "\x1b[4m",
      rev: "\x1b[7m",
      setaf: "\x1b[3%p1%dm",
      setab: "\x1b[4%p1%dm",
      civis: "\x1b[?25l",
      cnorm: "\x1b[?25h",
      smcup: "\x1b[?1049h",
      rmcup: "\x1b[?1049l",
      kmous: "\x1b[<",
    }),
  ),
};

/** Terminals that would print an operating system command that they do not know. */
const PRINTS_UNKNOWN_OSC = /^(linux|vt\d|cons|sun|ansi|dumb|pcansi|wsvt|eterm|hurd|cygwin)/i;

/** The capabilities of the user's terminal, from terminfo. */
export class Capabilities {
  readonly terminfo: Terminfo;
  /** Set if the terminal has no terminfo entry. */
  readonly notice: string | undefined;
  readonly color: boolean;
  /** Whether it is tmux or screen, which stand between us and the real terminal. */
  readonly isMultiplexer: boolean;

  constructor(
    env: Environment,
    readonly utf8: boolean,
  ) {
    const entry = loadTerminfo(env.TERM, env);
    this.terminfo = entry ?? UNKNOWN_TERMINAL;
    this.notice = entry
      ? undefined
      : `No terminfo entry for TERM=${env.TERM ?? ""}: assuming an ANSI terminal.`;
    this.color = hasColor(this.terminfo) && !env.NO_COLOR;
    this.isMultiplexer = Boolean(env.TMUX || env.STY) || /^(tmux|screen)/.test(env.TERM ?? "");
    if (!this.has("cup") || env.TERM === "dumb") {
      throw new UserError(
        `the terminal "${env.TERM}" cannot draw a full screen; "tmh msh" works line by line`,
      );
    }
  }

  /** Whether it parses ANSI sequences, and so ignores a mode that it does not know. */
  get isAnsi(): boolean {
    return this.escape("cup", 0, 0).startsWith("\x1b[");
  }

  get ignoresUnknownOsc(): boolean {
    return !PRINTS_UNKNOWN_OSC.test(this.terminfo.names[0] ?? "");
  }

  /** Whether it has a title that xterm's sequence sets. */
  get hasTitle(): boolean {
    return this.terminfo.booleans.has("XT") || this.escape("tsl").startsWith("\x1b]");
  }

  has(name: string): boolean {
    return this.terminfo.strings.has(name);
  }

  /** Empty if the terminal lacks the capability. */
  escape(name: string, ...parameters: number[]): string {
    const capability = this.terminfo.strings.get(name) ?? "";
    return parameters.length > 0 ? expand(capability, ...parameters) : withoutPadding(capability);
  }
}

import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { MailStore } from "../../src/store/mail-store.ts";

export const TMH = resolve(import.meta.dirname, "../../bin/tmh");

const BASE_PROFILE = `Path: Mail
Unseen-Sequence: unseen
Draft-Folder: drafts
Local-Mailbox: Test User <test@example.org>
Welcome: disable
`;

export interface RunOptions {
  input?: string | Buffer;
  env?: Record<string, string | undefined>;
}

/** A plain message. A field set to undefined is left out. */
export function mail(fields: Record<string, string | undefined> = {}, body = "Hello.\n") {
  const all = {
    From: "Ana Lima <ana@example.org>",
    To: "test@example.org",
    Date: "Mon, 02 Mar 2020 14:10:00 +0000",
    Subject: "Budget review",
    ...fields,
  };
  const lines = Object.entries(all).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${value}\n`,
  );
  return `${lines.join("")}\n${body}`;
}

export function nmhPath(command: string) {
  return existsSync(`/usr/bin/mh/${command}`) ? `/usr/bin/mh/${command}` : `/usr/lib/mh/${command}`;
}

/** A temporary MH home, in which tmh and nmh can both be run. It goes when the test file ends. */
export class Home {
  readonly dir = mkdtempSync(join(process.env.HOME as string, "home-"));
  readonly env: Record<string, string | undefined> = {
    PATH: process.env.PATH,
    HOME: this.dir,
    TMPDIR: this.dir,
    TMH_ETC: "",
    TMH_AUTOCONFIG_URL: "",
    LC_ALL: "C.UTF-8",
    TZ: "UTC",
    TERM: "xterm-256color",
  };

  /** `profile` holds lines that add to, or override, a small default profile. */
  constructor(profile = "") {
    const overridden = (line: string) => new RegExp(`^${line.split(":")[0]}:`, "im").test(profile);
    const defaults = BASE_PROFILE.split(/(?<=\n)/).filter((line) => !overridden(line));
    this.write(".mh_profile", defaults.join("") + profile.replace(/(?<=[^\n])$/, "\n"));
    this.write("Mail/context", "Current-Folder: inbox\n");
    this.folder("inbox", []);
    this.folder("drafts", []);
  }

  path(relative: string) {
    return join(this.dir, relative);
  }

  write(relative: string, content: string | Buffer, mode?: number) {
    mkdirSync(dirname(this.path(relative)), { recursive: true });
    writeFileSync(this.path(relative), content, { mode });
    return this.path(relative);
  }

  /** Writes an executable shell script, and returns its path. */
  script(name: string, body: string) {
    return this.write(name, `#!/bin/sh\n${body}\n`, 0o755);
  }

  read(relative: string) {
    return readFileSync(this.path(relative), "utf8");
  }

  /** Messages as a list, numbered from 1, or as an object keyed by number. */
  folder(name: string, messages: (string | Buffer)[] | Record<number, string | Buffer>, sequences?: string) {
    mkdirSync(this.path(`Mail/${name}`), { recursive: true });
    const offset = Array.isArray(messages) ? 1 : 0;
    for (const [key, content] of Object.entries(messages))
      this.write(`Mail/${name}/${Number(key) + offset}`, content);
    if (sequences !== undefined) this.write(`Mail/${name}/.mh_sequences`, sequences);
    return this;
  }

  numbers(folder: string) {
    const names = readdirSync(this.path(`Mail/${folder}`)).filter((name) => /^\d+$/.test(name));
    return names.map(Number).sort((a, b) => a - b);
  }

  store() {
    return MailStore.open(this.env);
  }

  tmh(words: string[], options?: RunOptions) {
    return this.run(TMH, words, options);
  }

  nmh([command, ...words]: string[], options?: RunOptions) {
    return this.run(nmhPath(command), words, options);
  }

  run(program: string, words: string[], { input = "", env }: RunOptions = {}) {
    const options = { cwd: this.dir, env: { ...this.env, ...env }, input, maxBuffer: 1 << 30 };
    const { stdout, stderr, status } = spawnSync(program, words, options);
    return { out: stdout.toString(), err: stderr.toString(), status };
  }

  /** Runs without blocking, for a test that hosts a server or races two programs. */
  start(program: string, words: string[], { input = "", env }: RunOptions = {}) {
    const child = spawn(program, words, { cwd: this.dir, env: { ...this.env, ...env } });
    const chunks = { out: [] as Buffer[], err: [] as Buffer[] };
    child.stdout.on("data", (chunk) => chunks.out.push(chunk));
    child.stderr.on("data", (chunk) => chunks.err.push(chunk));
    child.stdin.on("error", () => {}).end(input);
    const done = new Promise<{ out: string; err: string; status: number | null }>((finish) => {
      child.on("close", (status) => {
        finish({
          out: Buffer.concat(chunks.out).toString(),
          err: Buffer.concat(chunks.err).toString(),
          status,
        });
      });
    });
    return { child, done };
  }
}

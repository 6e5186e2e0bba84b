// A service's tokens, in the file and the format that nmh's mhlogin uses.
import { chmodSync, existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { formatEntries, type ProfileEntry, parseEntries } from "../../profile/entries.ts";
import { withLockFile } from "../../store/lock-file.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { readUserFile } from "../../system/user-file.ts";
import { assertPrivate } from "./netrc.ts";
import { tokenFilePath } from "./oauth-service.ts";

export interface Tokens {
  access: string;
  refresh: string | undefined;
  /** In seconds since 1970. */
  expire: number;
}

const KINDS = ["access", "refresh", "expire"] as const;
const PRIVATE = 0o600;

export class TokenFile {
  readonly path: string;

  constructor(
    private readonly store: MailStore,
    service: string,
    private readonly user: string,
  ) {
    this.path = tokenFilePath(store, service);
  }

  read(): Tokens | undefined {
    const entries = this.entries();
    const [access, refresh, expire] = KINDS.map(
      (kind) => entries.find((entry) => this.isOurs(entry, kind))?.value,
    );
    if (!access && !refresh) return undefined;
    assertPrivate(this.path, "a token");
    return { access: access ?? "", refresh, expire: (access && Number(expire)) || 0 };
  }

  /** Call it under `whileLocked`, since other users' tokens share the file. */
  write(tokens: Tokens): void {
    const others = this.entries().filter((entry) => !KINDS.some((kind) => this.isOurs(entry, kind)));
    const pairs = others.map(({ name, value }): [string, string] => [name, value]);
    for (const kind of KINDS) {
      if (tokens[kind] !== undefined) pairs.push([`${kind}-${this.user}`, String(tokens[kind])]);
    }
    if (existsSync(this.path)) attempt(`protect ${this.path}`, () => chmodSync(this.path, PRIVATE));
    replaceFile(this.path, Buffer.from(formatEntries(pairs, [])), PRIVATE);
  }

  /** A refresh token may be good for one use, so two programs must not renew at once. */
  whileLocked<Result>(pacer: Pacer, work: () => Promise<Result> | Result): Promise<Result> {
    const path = join(dirname(this.path), `.tmh-${basename(this.path)}`);
    return withLockFile(this.store, path, pacer, work);
  }

  private entries(): ProfileEntry[] {
    return existsSync(this.path) ? parseEntries(readUserFile(this.path)).entries : [];
  }

  private isOurs({ name }: ProfileEntry, kind: string): boolean {
    return name.toLowerCase() === `${kind}-${this.user}`.toLowerCase();
  }
}

// The benchmark's own MH home. Mail from elsewhere is linked or copied in, and never changed.
import { copyFileSync, linkSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildRelease, historyHas, SECOND_RELEASE } from "../scripts/earlier-release.mjs";
import { generateFolder } from "./generate.mjs";

const PROFILE = "Path: Mail\nUnseen-Sequence: unseen\nLocal-Mailbox: Me <me@example.org>\nWelcome: disable\n";

export const RELEASE_NAME = `release ${SECOND_RELEASE}`;

export function messageNames(directory) {
  return readdirSync(directory)
    .filter((name) => /^\d+$/.test(name))
    .sort((a, b) => a - b);
}

function linkOrCopy(from, to) {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}

export class Workspace {
  home = mkdtempSync(join(tmpdir(), "tmh-bench-"));
  // NODE_EXTRA_CA_CERTS, which slows every start of Node, is left out with the rest of the environment.
  env = {
    PATH: process.env.PATH,
    HOME: this.home,
    TERM: "xterm-256color",
    LC_ALL: "C.UTF-8",
    TZ: "UTC",
    TMH_ETC: "",
  };

  /** `source` is a folder of real mail; without one, `size` messages are made up. */
  constructor(source, size) {
    process.on("exit", () => rmSync(this.home, { recursive: true, force: true }));
    mkdirSync(this.path(""));
    writeFileSync(join(this.home, ".mh_profile"), PROFILE);
    this.source = source ?? join(this.home, "generated");
    if (!source) generateFolder(this.source, size);
    this.names = messageNames(this.source).slice(0, size);
    this.size = this.names.length;
  }

  /** The last release's `tmh`, built on first use. Undefined in a copy with no history. */
  get release() {
    this.built ??= historyHas(SECOND_RELEASE)
      ? buildRelease(SECOND_RELEASE, join(this.home, "release"))
      : undefined;
    return this.built;
  }

  path(folder) {
    return join(this.home, "Mail", folder);
  }

  /** Makes a folder of `count` messages, starting again from the first if there are too few. */
  fill(folder, count) {
    const directory = this.path(folder);
    rmSync(directory, { recursive: true, force: true });
    mkdirSync(directory);
    for (let index = 0; index < count; index++) {
      linkOrCopy(join(this.source, this.names[index % this.size]), join(directory, `${index + 1}`));
    }
    this.resetSequences(folder, count);
    return folder;
  }

  resetSequences(folder, count) {
    writeFileSync(
      join(this.path(folder), ".mh_sequences"),
      `cur: ${count}\nunseen: ${Math.max(1, count - 5)}-${count}\n`,
    );
  }
}

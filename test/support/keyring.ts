import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { afterAll } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { Home } from "./home.ts";

const keyrings: Keyring[] = [];
afterAll(() => {
  for (const keyring of keyrings) keyring.stopAgent();
});

interface KeyOptions {
  passphrase?: string;
  /** Made in 2020, when it was good for a year. Sign with `IN_2020`. */
  expired?: boolean;
}

export const IN_2020 = "--faked-system-time=20200601T000000!";

/** A real gpg keyring in a home's ~/.gnupg. Its agent is stopped when the test file ends. */
export class Keyring {
  constructor(readonly home = new Home()) {
    mkdirSync(home.path(".gnupg"), { mode: 0o700 });
    // The least work on a passphrase that the agent allows, and no pinentry but the one that a test chooses.
    home.write(".gnupg/gpg-agent.conf", `s2k-count 65536\npinentry-program ${home.path("pinentry")}\n`);
    keyrings.push(this);
  }

  /** What src/pgp needs, in this process. */
  context() {
    return { store: this.home.store(), pacer: new Pacer(), lendTerminal: (work) => work() };
  }

  /** gpg's output. Throws if it fails. */
  gpg(words: string[], input: string | Buffer = "") {
    const options = { env: this.home.env, input, maxBuffer: 1 << 30 };
    const { stdout, stderr, status } = spawnSync("gpg", ["--batch", "--disable-dirmngr", ...words], options);
    if (status !== 0) throw new Error(`gpg ${words.join(" ")}: ${stderr}`);
    return stdout;
  }

  /** Makes a key that signs and encrypts, and returns its fingerprint. */
  generate(user: string, { passphrase = "", expired = false }: KeyOptions = {}) {
    const status = this.gpg([
      ...(expired ? ["--faked-system-time=20200101T000000!"] : []),
      ...["--status-fd=1", "--pinentry-mode=loopback", "--passphrase", passphrase, "--yes"],
      ...["--quick-generate-key", user, "future-default", "default", expired ? "1y" : "never"],
    ]);
    return /KEY_CREATED \w (\w+)/.exec(status.toString())[1];
  }

  publicKey(fingerprint: string) {
    return this.gpg(["--armor", "--export", fingerprint]);
  }

  /** Takes a public key from another keyring. To certify it, this one needs a key with no passphrase. */
  learn(other: Keyring, fingerprint: string, { certify = false } = {}) {
    this.gpg(["--import"], other.publicKey(fingerprint));
    if (certify) this.gpg(["--yes", "--quick-lsign-key", fingerprint]);
  }

  revoke(fingerprint: string) {
    const certificate = this.home.read(`.gnupg/openpgp-revocs.d/${fingerprint}.rev`);
    this.gpg(["--import"], certificate.replace(":-----BEGIN", "-----BEGIN"));
  }

  /** Has the agent ask with a real pinentry, such as /usr/bin/pinentry-curses. */
  usePinentry(program: string) {
    this.home.script("pinentry", `exec ${program} "$@"`);
  }

  /** Has a script stand for the person at the pinentry. With no passphrase, they cancel. */
  answerPinentry(passphrase?: string) {
    const answer = passphrase ? `echo "D ${passphrase}"; echo OK` : 'echo "ERR 83886179 Operation cancelled"';
    const onQuestion = `echo >> ${this.home.path("pinentry.log")}; ${answer}`;
    this.home.write("pinentry.log", "");
    this.home.script(
      "pinentry",
      `echo OK\nwhile read -r line; do case $line in GETPIN*) ${onQuestion};; BYE*) exit;; *) echo OK;; esac; done`,
    );
  }

  /** How often a passphrase was asked for since `answerPinentry`. */
  timesAsked() {
    return this.home.read("pinentry.log").length;
  }

  /** The agent forgets its passphrases too. */
  stopAgent() {
    spawnSync("gpgconf", ["--kill", "gpg-agent"], { env: this.home.env });
  }
}

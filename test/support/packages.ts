import { existsSync } from "node:fs";
import { describe, it } from "vitest";

/** Where `.ci/unpack-servers` puts the servers that cannot be installed beside Dovecot. */
export const UNPACKED = "/opt/tmh-test-servers";

const PROOF_OF_PACKAGE = {
  nmh: "/usr/bin/mh/scan",
  "ncurses-term": "/usr/share/terminfo/a/alacritty",
  "dovecot-imapd": "/usr/lib/dovecot/imap",
  "dovecot-pop3d": "/usr/lib/dovecot/pop3",
  "cyrus-imapd": `${UNPACKED}/usr/lib/cyrus/bin/imapd`,
  "courier-imap": `${UNPACKED}/usr/bin/imapd`,
  zsh: "/usr/bin/zsh",
  fish: "/usr/bin/fish",
  "groff-base": "/usr/bin/groff",
  openssl: "/usr/bin/openssl",
  gnupg: "/usr/bin/gpg",
  "pinentry-curses": "/usr/bin/pinentry-curses",
  "emacs-nox": "/usr/bin/emacs",
  vim: "/usr/bin/vim",
  nano: "/usr/bin/nano",
};

export function isInstalled(name: keyof typeof PROOF_OF_PACKAGE) {
  return existsSync(PROOF_OF_PACKAGE[name]);
}

/** A suite that needs Debian packages: skipped with a message where they are missing, but failed in CI. */
export function describeWith(packages: (keyof typeof PROOF_OF_PACKAGE)[], title: string, suite: () => void) {
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return describe(title, suite);
  const isUnpacked = missing.some((name) => PROOF_OF_PACKAGE[name].startsWith(UNPACKED));
  const message = `${title}: needs the Debian package ${missing.join(", ")}${isUnpacked ? "; run .ci/unpack-servers" : ""}`;
  return it(title, ({ skip }) => {
    if (process.env.CI === "true") throw new Error(message);
    console.warn(`Skipped ${message}`);
    skip(message);
  });
}

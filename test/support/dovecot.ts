import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { makeCertificate } from "./certificate.ts";
import { isInstalled } from "./packages.ts";

export const PASSWORD = "open-sesame";
const SERVICES = ["imap", "imaps", "pop3", "pop3s"] as const;
type Ports = Record<(typeof SERVICES)[number], number>;

/** Loopback ports that nothing listens on. */
export async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Dovecot will not read mail as root, and for anyone else it cannot change user. */
function systemUsers() {
  const { uid, username } = userInfo();
  const mailUser = uid === 0 ? "nobody" : username;
  const group = execFileSync("id", ["-gn", mailUser], { encoding: "utf8" }).trim();
  const own = `default_login_user = ${username}\ndefault_internal_user = ${username}\ndefault_internal_group = ${group}`;
  return `mail_uid = ${mailUser}\nmail_gid = ${group}\n${uid === 0 ? "" : own}`;
}

function configuration(directory: string, ports: Ports, certificate: { certPath: string; keyPath: string }) {
  const protocols = isInstalled("dovecot-pop3d") ? ["imap", "pop3"] : ["imap"];
  const login = (protocol: string) => `service ${protocol}-login {
  chroot =
  inet_listener ${protocol} {
    port = ${ports[protocol]}
  }
  inet_listener ${protocol}s {
    port = ${ports[`${protocol}s`]}
  }
}`;
  return `base_dir = ${directory}/run
state_dir = ${directory}/state
log_path = ${directory}/log
listen = 127.0.0.1
protocols = ${protocols.join(" ")}
ssl_cert = <${certificate.certPath}
ssl_key = <${certificate.keyPath}
auth_mechanisms = plain login xoauth2
auth_failure_delay = 0
first_valid_uid = 1
mail_location = maildir:~/Maildir
mail_fsync = never
${systemUsers()}
passdb {
  driver = static
  args = password=${PASSWORD}
}
userdb {
  driver = static
  args = home=${directory}/users/%u
}
service anvil {
  chroot =
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
${protocols.map(login).join("\n")}
`;
}

/** Open to all, because the server runs as another user when the tests run as root. */
function makeOpenDirectory(path: string) {
  mkdirSync(path, { recursive: true });
  chmodSync(path, 0o777);
}

/** One mailbox of one user, as the Maildir behind it. */
class ServerMailbox {
  private delivered = 0;

  constructor(readonly maildir: string) {
    for (const name of ["", "new", "cur", "tmp"]) makeOpenDirectory(join(maildir, name));
  }

  /** `flags` are Maildir's, such as "S" for seen. */
  deliver(content: string | Buffer, flags?: string) {
    const name = `${1_600_000_000 + this.delivered++}.test`;
    const temporary = join(this.maildir, "tmp", name);
    writeFileSync(temporary, content);
    chmodSync(temporary, 0o666);
    renameSync(temporary, join(this.maildir, flags ? `cur/${name}:2,${flags}` : `new/${name}`));
  }

  files() {
    return ["new", "cur"].flatMap((name) => readdirSync(join(this.maildir, name))).sort();
  }

  /** As after a restore from backup: a new UIDVALIDITY, and new UIDs. */
  renumber() {
    for (const name of readdirSync(this.maildir)) {
      if (/^dovecot(\.index|\.list|-uidlist)/.test(name)) rmSync(join(this.maildir, name));
    }
    writeFileSync(join(this.maildir, "dovecot-uidlist"), `3 V${1000 + this.delivered} N500\n`);
    chmodSync(join(this.maildir, "dovecot-uidlist"), 0o666);
  }
}

export function answers(port: number) {
  return new Promise<boolean>((resolve) => {
    const socket = connect(port, "127.0.0.1").on("error", () => resolve(false));
    socket.on("data", () => socket.destroy()).on("close", () => resolve(socket.bytesRead > 0));
  });
}

/** A real Dovecot on loopback, with its own settings and certificate. Any user logs in with PASSWORD. */
export async function startDovecot(moreSettings = "") {
  // Not under HOME, which the server's user may not enter.
  const directory = mkdtempSync(join(tmpdir(), "tmh-dovecot-"));
  chmodSync(directory, 0o755);
  makeOpenDirectory(join(directory, "users"));
  const certificate = makeCertificate();
  const numbers = await freePorts(SERVICES.length);
  const ports = Object.fromEntries(SERVICES.map((name, index) => [name, numbers[index]])) as Ports;
  const settings = join(directory, "dovecot.conf");
  writeFileSync(settings, configuration(directory, ports, certificate) + moreSettings);

  const server = spawn("/usr/sbin/dovecot", ["-F", "-c", settings], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  const ended = once(server, "exit");
  while (!(await answers(ports.imap))) {
    const log = join(directory, "log");
    if (server.exitCode !== null)
      throw new Error(`Dovecot ended. ${existsSync(log) ? readFileSync(log) : ""}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return {
    ports,
    certificate,
    mailbox(user: string, name?: string) {
      const home = join(directory, "users", user);
      for (const path of [home, join(home, "Maildir")]) makeOpenDirectory(path);
      return new ServerMailbox(join(home, "Maildir", name ? `.${name}` : ""));
    },
    async stop() {
      server.kill();
      await ended;
      rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

export type Dovecot = Awaited<ReturnType<typeof startDovecot>>;

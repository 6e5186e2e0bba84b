// The real Cyrus and Courier on loopback. Any user logs in with any password.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { answers, freePorts } from "../dovecot.ts";
import { UNPACKED } from "../packages.ts";
import { OtherClient } from "./other-client.ts";

const LD_LIBRARY_PATH = ["x86_64", "aarch64"]
  .map((name) => `${UNPACKED}/usr/lib/${name}-linux-gnu`)
  .concat(`${UNPACKED}/usr/lib`)
  .join(":");
const SPECIAL_MAILBOXES = ["Sent", "Archive", "Trash"];

/** Neither server runs as root. */
function serverUser() {
  const name = userInfo().uid === 0 ? "nobody" : userInfo().username;
  const [uid, gid] = ["-u", "-g"].map((option) => Number(execFileSync("id", [option, name])));
  return { name, uid, gid };
}

function makeOwnDirectories({ uid, gid }, paths: string[]) {
  for (const path of paths) {
    mkdirSync(path, { recursive: true });
    chownSync(path, uid, gid);
  }
}

/** Stands in for saslauthd, and accepts every password. */
async function startPasswordChecker(path: string) {
  const checker = createServer((socket) =>
    socket.on("error", () => {}).once("data", () => socket.end("\0\x02OK")),
  );
  await once(checker.listen(path), "listening");
  chmodSync(path, 0o777);
  return checker;
}

/** `moreSettings` are lines of imapd.conf. */
export async function startCyrus(moreSettings = "") {
  const user = serverUser();
  const directory = mkdtempSync(join(tmpdir(), "tmh-cyrus-"));
  const path = (name: string) => join(directory, name);
  makeOwnDirectories(
    user,
    ["", "conf", "conf/db", "conf/proc", "conf/socket", "conf/lock", "spool"].map(path),
  );
  const [port] = await freePorts(1);
  writeFileSync(
    path("imapd.conf"),
    `configdirectory: ${path("conf")}
partition-default: ${path("spool")}
cyrus_user: ${user.name}
admins: admin
allowplaintext: yes
sasl_mech_list: PLAIN
sasl_pwcheck_method: saslauthd
sasl_saslauthd_path: ${path("passwords")}
${moreSettings}\n`,
  );
  const imapd = `${UNPACKED}/usr/lib/cyrus/bin/imapd -C ${path("imapd.conf")}`;
  writeFileSync(
    path("cyrus.conf"),
    `SERVICES {\n  imap cmd="${imapd}" listen="127.0.0.1:${port}" proto="tcp4"\n}\n`,
  );
  const checker = await startPasswordChecker(path("passwords"));
  const words = ["-C", path("imapd.conf"), "-M", path("cyrus.conf"), "-p", path("master.pid")];
  const master = spawn(`${UNPACKED}/usr/lib/cyrus/bin/master`, words, {
    uid: user.uid,
    gid: user.gid,
    env: { LD_LIBRARY_PATH },
    stdio: ["ignore", "ignore", "inherit"],
    // As it ends, it signals its whole process group.
    detached: true,
  });
  const ended = once(master, "exit");
  while (!(await answers(port))) {
    if (master.exitCode !== null) throw new Error("Cyrus ended");
    await sleep(50);
  }
  const { client: admin } = await OtherClient.connect(port, "admin");
  const command = async (name: string, ...values: string[]) =>
    (
      await admin.exec(
        name,
        values.map((value) => ({ type: "STRING", value })),
      )
    ).next();
  return {
    port,
    /** Sends a command as the administrator. */
    command,
    async addUser(name: string) {
      for (const mailbox of ["", ...SPECIAL_MAILBOXES]) await command("CREATE", join("user", name, mailbox));
    },
    async stop() {
      admin.close();
      master.kill();
      await ended;
      checker.close();
      rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

const COURIER_SETTINGS = {
  IMAP_CAPABILITY: "IMAP4rev1 UIDPLUS CHILDREN NAMESPACE QUOTA IDLE",
  TCPREMOTEIP: "127.0.0.1",
  TCPREMOTEPORT: "1",
  IMAP_KEYWORDS: "1",
  IMAP_ACL: "1",
  IMAP_USELOCKS: "1",
  IMAP_TRASHFOLDERNAME: "Trash",
};

/** Courier's login needs its authentication daemon, so this answers LOGIN and then hands over to its imapd. */
export async function startCourier() {
  const owner = serverUser();
  const directory = mkdtempSync(join(tmpdir(), "tmh-courier-"));
  chmodSync(directory, 0o755);
  const sockets = new Set<Socket>();
  const logIn = (socket: Socket, tag: string, user: string) => {
    const cwd = join(directory, user);
    const maildirs = ["", ...SPECIAL_MAILBOXES.map((name) => `.${name}`)].map((name) =>
      join(cwd, "Maildir", name),
    );
    const parts = maildirs.flatMap((maildir) => ["", "cur", "new", "tmp"].map((name) => join(maildir, name)));
    if (!existsSync(cwd)) makeOwnDirectories(owner, [cwd, ...parts]);
    const env = {
      ...COURIER_SETTINGS,
      LD_LIBRARY_PATH,
      IMAPLOGINTAG: tag,
      AUTHENTICATED: user,
      MAILDIR: "Maildir",
    };
    const { uid, gid } = owner;
    const imapd = spawn(`${UNPACKED}/usr/bin/imapd`, ["Maildir"], {
      cwd,
      env,
      uid,
      gid,
      stdio: ["pipe", "pipe", "ignore"],
    });
    socket.pipe(imapd.stdin.on("error", () => {}));
    imapd.stdout.pipe(socket);
    socket.on("close", () => imapd.stdin.end());
  };
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    sockets.add(socket.on("error", () => {}));
    socket.write(`* OK [CAPABILITY ${COURIER_SETTINGS.IMAP_CAPABILITY}] Courier-IMAP ready\r\n`);
    // Until an imapd has the socket, nothing else would close it after the client has gone.
    const close = () => socket.end();
    socket.once("end", close).once("data", (line) => {
      socket.off("end", close);
      const [tag, , user] = line.toString().replaceAll('"', "").split(" ");
      logIn(socket, tag, user);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    async stop() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
      rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

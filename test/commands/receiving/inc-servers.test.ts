import type { ChildProcess } from "node:child_process";
import { renameSync, rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type Dovecot, freePorts, PASSWORD, startDovecot } from "../../support/dovecot.ts";
import { Home, mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import {
  contents,
  faultyRelay,
  mbox,
  numbered,
  stagedFiles,
  unseen,
  withLittleSpace,
} from "../../support/receiving.ts";
import { TerminalSession } from "../../support/terminal.ts";

const AWKWARD = [
  mail({}, "From here\n\nFrom ana@example.org Mon Mar  2 14:10:00 2020\n>From x\n.\n..\n.dot\n\n"),
  mail({ Subject: "caf\xe9" }, "\x01\x7f\x80\xff a\rb\n"),
];

describeWith(
  ["dovecot-imapd", "dovecot-pop3d", "openssl", "nmh"],
  "inc and msgchk with a real server",
  () => {
    let dovecot: Dovecot;
    let users = 0;
    beforeAll(async () => {
      dovecot = await startDovecot();
    });
    afterAll(() => dovecot.stop());

    /** A new user with `messages` on the server, and a home that knows the password and trusts the server. */
    function setUp(messages: string[]) {
      const user = `user${++users}@example.org`;
      const mailbox = dovecot.mailbox(user);
      for (const message of messages) mailbox.deliver(Buffer.from(message, "latin1"));
      const home = new Home();
      const profile = home.read(".mh_profile");
      Object.assign(home.env, dovecot.certificate.trustingEnv, { MAILDROP: home.path("spool") });
      home.write(".netrc", `machine 127.0.0.1 login ${user} password ${PASSWORD}\n`, 0o600);
      return {
        user,
        mailbox,
        home,
        url: (scheme: string, port = dovecot.ports[scheme]) => `${scheme}://${user}@127.0.0.1:${port}`,
        pop: (scheme: string) => ["-host", "127.0.0.1", "-port", `${dovecot.ports[scheme]}`, "-user", user],
        configure: (...lines: string[]) => home.write(".mh_profile", `${profile}${lines.join("\n")}\n`),
        inc: (...words: string[]) => home.start(TMH, ["inc", ...words]).done,
      };
    }

    it.each(["imap", "imaps", "pop3", "pop3s"])(
      "fetches only what is new over %s, and leaves it",
      async (scheme) => {
        const { home, mailbox, url, configure, inc } = setUp(AWKWARD);
        configure(`Account-work: ${url(scheme)} +work`);
        expect(await inc("-format", "%(msg)")).toEqual({
          out: "Incorporating new mail into work...\n\n1\n2\n",
          err: "",
          status: 0,
        });
        expect(contents(home, "work")).toEqual(AWKWARD);
        rmSync(home.path("Mail/work/1"));
        // nmh must accept the profile, and keep our note when it rewrites the context.
        expect(home.nmh(["folder", "+inbox"])).toMatchObject({ err: "", status: 0 });
        mailbox.deliver(mail());
        expect(home.tmh(["msgchk"]).out).toContain(
          `You have 1 message (${mail().length + 6} bytes) on 127.0.0.1 (work)\n`,
        );
        await inc();
        expect([contents(home, "work"), unseen(home, "work")]).toEqual([[AWKWARD[1], mail()], "2-3"]);
        expect(await inc()).toEqual({ out: "", err: "inc: no mail to incorporate\n", status: 1 });
        expect(mailbox.files()).toHaveLength(3);
      },
    );

    it("fetches the spool and every account, though one fails", async () => {
      const [local, listed, main] = numbered(3);
      const { home, user, url, configure, inc } = setUp([main]);
      dovecot.mailbox(user, "My Lists").deliver(listed);
      home.write("spool", mbox([local]));
      configure(
        `Account-a: ${url("imaps")}/Nonesuch`,
        `Account-b: ${url("imaps")}/My%20Lists\n  +lists`,
        `Account-c: ${url("imaps")}`,
      );
      const { err, status } = await inc();
      expect([err, status]).toEqual([
        `inc: a: 127.0.0.1:${dovecot.ports.imaps}: it has no mailbox Nonesuch\n`,
        1,
      ]);
      expect([contents(home), contents(home, "lists")]).toEqual([[local, main], [listed]]);
      expect(home.store().currentFolderName()).toBe("inbox");
      expect((await inc("-account", "B")).err).toBe("inc: no mail to incorporate\n");
    });

    it("asks at a terminal for a password that it lacks, and hides it", async () => {
      const { home, url, configure, inc } = setUp([mail()]);
      configure(`Account-work: ${url("imaps")}`);
      rmSync(home.path(".netrc"));
      expect((await inc()).err).toContain("needs a password");
      const terminal = new TerminalSession(home, ["inc"]);
      await terminal.waitFor("Password for");
      terminal.type(`${PASSWORD}\r`);
      expect((await terminal.exited).exitCode).toBe(0);
      expect(terminal.output).not.toContain(PASSWORD);
      expect(contents(home)).toEqual([mail()]);
    });

    describe("IMAP", () => {
      it("syncs an account that has -sync, and files its new mail by the rules", async () => {
        const [first, listed] = numbered(2);
        const { home, mailbox, url, configure, inc } = setUp([first]);
        configure(`Account-work: ${url("imaps")} -sync -rules`);
        home.write(".maildelivery", 'Subject "message 2" folder A lists\n', 0o600);
        expect(home.tmh(["msgchk"]).out).toContain("You have 1 unseen message");
        expect((await inc("-format", "%{subject}")).out).toContain("Message 1\n");
        home.tmh(["mark", "1", "-sequence", "unseen", "-delete"]);
        mailbox.deliver(listed);
        expect((await inc("-format", "%{subject}")).out).toContain("into lists...\n\nMessage 2\n");
        expect([contents(home), contents(home, "lists")]).toEqual([[first], [listed]]);
        expect(mailbox.files()[0]).toMatch(/:2,S$/);
        expect((await inc("-account", "work", "-truncate")).err).toContain("work is synced");
        expect((await inc("-account", "work", "+other")).err).toContain("work is synced");
      });

      it("brings mail in read or flagged, and marks nothing read on the server", async () => {
        const { home, mailbox, url, configure, inc } = setUp([]);
        for (const [index, message] of numbered(3).entries())
          mailbox.deliver(message, index === 1 ? "S" : "F");
        configure(`Account-work: ${url("imaps")}`, "inc: -truncate");
        const before = mailbox.files();
        await inc();
        expect([unseen(home), mailbox.files()]).toEqual(["1 3", before]);
        expect(home.read("Mail/inbox/.mh_sequences")).toContain("flagged: 1 3\n");
        mailbox.deliver(mail());
        await inc("-account", "work", "-truncate");
        expect([unseen(home), mailbox.files()]).toEqual(["1 3-4", before]);
      });

      it("makes no duplicates after UIDVALIDITY changes, even of mail refiled or annotated", async () => {
        const messages = numbered(4);
        const { home, mailbox, url, configure, inc } = setUp(messages.slice(0, 3));
        configure(`Account-work: ${url("imaps")}`);
        await inc();
        home.folder("old", []);
        renameSync(home.path("Mail/inbox/1"), home.path("Mail/old/1"));
        home.write("Mail/inbox/2", `Replied: today\n${messages[1]}`);
        const sameHeader = messages[2].replace("xxx", "yyy");
        for (const message of [messages[3], sameHeader]) mailbox.deliver(message);
        mailbox.renumber();
        await inc();
        expect(contents(home).slice(1)).toEqual([messages[2], messages[3], sameHeader]);
        expect(home.read("Mail/context")).toMatch(/^Inc-Fetched-imap\S+: 1005 504$/m);
      });
    });

    describe("POP3 by nmh's switches", () => {
      it.each([[[]], [["-notruncate"]]])("ends as nmh's inc and msgchk do with %j", (words) => {
        const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
          const { home, user, mailbox, pop } = setUp([AWKWARD[0], mail()]);
          const run = (...line: string[]) => home[program]([...line, ...pop("pop3")]);
          const inc = ["inc", "-format", "%(msg) %{subject}", ...words];
          const said = [run("msgchk"), run(...inc), run("msgchk"), run(...inc)].map((result) => ({
            ...result,
            out: result.out.replace(user, "USER"),
          }));
          return [
            said,
            contents(home),
            home.read("Mail/inbox/.mh_sequences").split("\n").sort(),
            mailbox.files().length,
          ];
        });
        expect(ours).toEqual(theirs);
      });

      it.each([
        ["pop3", "-tls -sasl"],
        ["pop3s", "-initialtls -sasl -saslmech login"],
      ])("logs in to %s with %s, and -snoop shows no secret", async (scheme, switches) => {
        const message = mail({}, "\0binary\0\n");
        const { home, pop, inc } = setUp([message]);
        const { out } = await inc(...pop(scheme), ...switches.split(" "), "-snoop");
        expect(out).toMatch(/=> AUTH \w+\n(<= \+.*\n=> \(hidden\)\n)+<= \+OK/);
        expect(contents(home)).toEqual([message]);
      });

      it("goes through a -proxy, with TLS inside it", async () => {
        const { home, user, inc } = setUp([mail()]);
        const relay = `process.stdin.pipe(net.connect(${dovecot.ports.pop3}, process.argv[1])).pipe(process.stdout)`;
        const [unused] = await freePorts(1);
        const words = ["-host", "127.0.0.1", "-port", `${unused}`, "-user", user, "-tls"];
        expect((await inc(...words, "-proxy", `node -e '${relay}' %h`)).err).toBe("");
        expect(contents(home)).toEqual([mail()]);
      });
    });

    describe.each(["imaps", "pop3s"])("over %s", (scheme) => {
      it("takes a 50 MB message unchanged", async () => {
        const messages = [
          mail({}, ".a line that is cut at every place in turn, by chunks\n".repeat(1e6)),
          mail(),
        ];
        const { home, url, configure, inc } = setUp(messages);
        configure(`Account-work: ${url(scheme)}`);
        expect((await inc()).err).toBe("");
        expect(contents(home).map((found, index) => found === messages[index])).toEqual([true, true]);
      });

      it("logs in with an XOAUTH2 token from a command", async () => {
        const { home, url, configure, inc } = setUp([mail()]);
        rmSync(home.path(".netrc"));
        configure(`Account-work: ${url(scheme)} -saslmech xoauth2`, `Password-Command: echo ${PASSWORD}`);
        const { out } = await inc("-snoop");
        expect(out).toMatch(/=> .*AUTH\w* XOAUTH2/);
        expect(out).not.toMatch(/dXNlcj11c2Vy|sesame/);
        expect(contents(home)).toEqual([mail()]);
      });

      it("says in one line that the connection, the certificate or the password was refused", async () => {
        const { home, user, mailbox, url, configure, inc } = setUp([mail()]);
        const failure = async (address: string) => {
          configure(`Account-work: ${address} -truncate`);
          const { err, status } = await inc();
          expect([status, home.numbers("inbox"), mailbox.files().length]).toEqual([1, [], 1]);
          return /^inc: work: 127\.0\.0\.1:\d+: (.*)\n$/.exec(err)?.[1];
        };
        expect(await failure(url(scheme, (await freePorts(1))[0]))).toContain("the connection was refused");
        home.env.NODE_EXTRA_CA_CERTS = undefined;
        expect(await failure(url(scheme))).toContain("certificate cannot be trusted");
        expect(await failure(url(scheme.slice(0, -1)))).toContain("certificate cannot be trusted");
        home.write(".netrc", `machine 127.0.0.1 login ${user} password wrong\n`);
        expect(await failure(`${url(scheme)} -nocertverify`)).toContain(`the login of ${user} was refused`);
      });

      it.each([
        ["a dropped connection", "-truncate", /: the server closed the connection\n$/],
        ["a stalled connection", "-notruncate", /: the server did not answer in time\n$/],
        ["a full disk", "-truncate", /^inc: work: unable to write in .*\n$/],
        ["kill -9", "-truncate", /^$/],
        ["kill -9", "-notruncate", /^$/],
      ])("finishes the job after %s, with %s", async (fault, truncate, complaint) => {
        const messages = [...numbered(10, 20_000), ...numbered(1, 3_000_000, 11), ...numbered(2, 0, 12)];
        const { home, mailbox, url, configure, inc } = setUp(messages);
        let child: ChildProcess;
        const limit = fault === "a full disk" ? Number.POSITIVE_INFINITY : 2_500_000;
        const port = await faultyRelay(dovecot.ports[scheme], limit, (client) => {
          if (fault === "a dropped connection") client.end();
          if (fault === "kill -9") setTimeout(() => child.kill("SIGKILL"), 300);
        });
        const account = `Account-work: ${url(scheme, port)} ${truncate}`;
        configure(account, fault === "a stalled connection" ? "Server-Timeout: 2s" : "");
        const run =
          fault === "a full disk" ? { done: withLittleSpace(home, 1000, ["inc"]) } : home.start(TMH, ["inc"]);
        if ("child" in run) child = run.child;
        expect((await run.done).err).toMatch(complaint);
        const whole = fault === "kill -9" ? home.numbers("inbox").length : 10;
        expect(contents(home)).toEqual(messages.slice(0, whole));
        if (fault !== "kill -9") expect(stagedFiles(home.path("Mail/inbox"))).toEqual([]);

        configure(account);
        expect((await inc()).status).toBe(0);
        expect(contents(home).map((found) => messages.indexOf(found))).toEqual([...messages.keys()]);
        expect(unseen(home)).toBe("1-13");
        expect(mailbox.files()).toHaveLength(truncate === "-truncate" ? 0 : 13);
      });

      it("fetches each message once when two run at the same time", async () => {
        const { home, url, configure, inc } = setUp(numbered(60));
        configure(`Account-work: ${url(scheme)}`);
        await Promise.all([inc(), inc()]);
        expect(contents(home)).toEqual(numbered(60));
      });
    });
  },
);

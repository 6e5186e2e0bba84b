import { afterAll, beforeAll, expect, test } from "vitest";
import type { Dovecot } from "../support/dovecot.ts";
import { describeWith } from "../support/packages.ts";
import { accountOn, namedMessage, startSyncDovecot } from "../support/sync/account.ts";
import { OtherClient } from "../support/sync/other-client.ts";

for (const kind of ["full", "bare"] as const) {
  describeWith(["dovecot-imapd", "nmh"], `sync with a ${kind} Dovecot and a phone`, () => {
    let dovecot: Dovecot;
    beforeAll(async () => {
      dovecot = await startSyncDovecot(kind);
    });
    afterAll(() => dovecot.stop());

    async function syncedWith(names: string[], switches?: string) {
      const account = await accountOn(dovecot.ports.imap, switches);
      for (const name of names) await account.otherClient.add("INBOX", namedMessage(name));
      await account.sync();
      return account;
    }

    test("mirrors every mailbox but Trash and Drafts, with the flags, and then has nothing to do", async () => {
      const account = await accountOn(dovecot.ports.imap);
      const { otherClient, home } = account;
      await otherClient.client.mailboxCreate(["Lists", "Küche"]);
      await otherClient.add("INBOX", namedMessage("a"));
      await otherClient.add("INBOX", namedMessage("b"), ["seen", "flagged", "answered"]);
      await otherClient.add("INBOX", namedMessage("doomed"), ["deleted"]);
      for (const mailbox of ["Sent", "Archive", "Trash", "Drafts"])
        await otherClient.add(mailbox, namedMessage(mailbox), ["seen"]);
      await otherClient.add(kind === "full" ? "Lists/Küche" : "Lists.Küche", namedMessage("c"));

      await account.sync();
      expect(account.list("inbox")).toEqual(["a", "b:seen,flagged,answered"]);
      expect(home.read("Mail/inbox/1")).toBe(namedMessage("a"));
      expect([account.list("outbox"), account.list("archive"), account.list("Lists/Küche")]).toEqual([
        ["Sent:seen"],
        ["Archive:seen"],
        ["c"],
      ]);
      expect([account.hasFolder("Trash"), account.hasFolder("Drafts"), account.list("drafts")]).toEqual([
        false,
        false,
        [],
      ]);
      expect(await account.sync()).toEqual([]);
      expect(account.relay.sent).not.toMatch(
        kind === "full" ? /SELECT|EXAMINE|SEARCH|FETCH/ : /SEARCH ALL|FETCH/,
      );
    });

    test("merges each flag by itself", async () => {
      const account = await syncedWith(["a", "b"]);
      const { otherClient, home } = account;
      home.nmh(["mark", "1", "-sequence", "unseen", "-delete"]);
      home.nmh(["anno", "2", "-component", "Replied"]);
      await otherClient.storeFlag("INBOX", "a", "flagged");
      await otherClient.storeFlag("INBOX", "a", "answered");
      await account.sync();
      const merged = ["a:seen,flagged,answered", "b:answered"];
      expect([account.list("inbox"), await otherClient.list("INBOX")]).toEqual([merged, merged]);

      home.nmh(["mark", "1", "-sequence", "flagged", "-delete"]);
      await otherClient.storeFlag("INBOX", "a", "seen", false);
      await otherClient.storeFlag("INBOX", "b", "answered", false);
      await account.sync();
      const undone = ["a:answered", "b"];
      expect([account.list("inbox"), await otherClient.list("INBOX")]).toEqual([undone, undone]);
      expect(account.transferredBodies).toBe(false);
    });

    test("understands nmh's refile, rmm, mark, anno, sortm and folder -pack, all between two runs", async () => {
      const account = await accountOn(dovecot.ports.imap);
      const { otherClient, home } = account;
      for (const [index, name] of ["a", "b", "c", "d", "e", "f"].entries())
        await otherClient.add("INBOX", namedMessage(name, { Date: `${20 - index} Mar 2020 10:00 +0000` }));
      await account.sync();
      home.folder("local", []);
      for (const line of [
        "refile 1 -retainsequences +archive",
        "rmm 2",
        "refile 3 +local",
        "anno 4 -component Project -text kites -noinplace",
        "anno 5 -component Replied",
        "mark 6 -sequence flagged",
        "sortm",
        "folder -pack",
      ])
        expect(home.nmh(line.split(" ")).err).toBe("");

      expect(await account.sync()).toEqual([
        "+archive: 1 moved on the server",
        "+inbox: 2 marked on the server, 2 moved to Trash",
      ]);
      expect(account.transferredBodies).toBe(false);
      expect(await otherClient.list("INBOX")).toEqual(["d", "e:answered", "f:flagged"]);
      expect([await otherClient.list("Archive"), await otherClient.list("Trash")]).toEqual([
        ["a"],
        ["b", "c"],
      ]);
      expect(account.messages("inbox").map(({ name }) => name)).toEqual(["f", "e", "d"]);
    });

    test("refiles what moved on the server, with its sequences, and renames what went with a comma", async () => {
      const account = await syncedWith(["a", "b", "c"]);
      const { otherClient, home } = account;
      home.nmh(["mark", "1", "-sequence", "todo"]);
      await otherClient.client.mailboxCreate("Later");
      await otherClient.move("INBOX", "a", "Later");
      await otherClient.move("INBOX", "b", "Trash");
      await account.sync();
      expect([account.list("inbox"), account.list("Later"), account.backups("inbox")]).toEqual([
        ["c"],
        ["a"],
        ["b"],
      ]);
      expect(home.nmh(["mark", "+Later", "-list", "-sequence", "todo"]).out).toBe("todo: 1\n");
      expect(account.transferredBodies).toBe(false);
    });

    test("uploads newly filed mail once, and moves a deleted message back from Trash", async () => {
      const account = await syncedWith(["a"]);
      const { otherClient, home } = account;
      home.nmh(["refile", "-file", home.write("new", namedMessage("filed")), "+archive"]);
      home.nmh(["rmm", "1"]);
      await account.sync();
      expect([await otherClient.list("Archive"), await otherClient.list("Trash")]).toEqual([
        ["filed:seen"],
        ["a"],
      ]);

      home.nmh(["refile", "-file", home.path("Mail/inbox/,1"), "+inbox"]);
      await account.sync();
      expect([await otherClient.list("INBOX"), await otherClient.list("Trash")]).toEqual([["a:seen"], []]);
      expect(await otherClient.list("Archive")).toEqual(["filed:seen"]);
      expect(account.transferredBodies).toBe(false);
    });

    test("moves back what the phone deleted once its file is restored, and uploads it if Trash lacks it", async () => {
      const account = await syncedWith(["a", "b"]);
      const { otherClient, home } = account;
      await otherClient.move("INBOX", /a|b/, "Trash");
      await account.sync();
      await otherClient.expunge("Trash", "b");
      for (const backup of [",1", ",2"])
        home.nmh(["refile", "-file", home.path(`Mail/inbox/${backup}`), "+inbox"]);
      expect(await account.sync()).toEqual([expect.stringMatching(/1 uploaded.*1 moved on the server/)]);
      expect([await otherClient.list("INBOX"), await otherClient.list("Trash")]).toEqual([
        ["a:seen", "b:seen"],
        [],
      ]);
    });

    test("never expunges what another client has only flagged \\Deleted", async () => {
      const account = await syncedWith(["a"]);
      await account.otherClient.add("INBOX", namedMessage("marked"), ["deleted"]);
      account.home.nmh(["rmm", "1"]);
      await account.sync();
      expect(await account.otherClient.list("INBOX")).toContain("marked:deleted");
      expect(await account.otherClient.list("Trash")).toEqual(["a"]);
      expect([await account.sync(), account.list("inbox")]).toEqual([[], []]);
    });

    test("transfers no mail for a new UIDVALIDITY or a mail directory from a backup", async () => {
      const account = await syncedWith(["a", "b"]);
      await account.otherClient.add("INBOX", namedMessage("nameless", { "Message-ID": undefined }));
      await account.sync();
      await account.otherClient.client.logout();
      account.restoreFromBackup();
      dovecot.mailbox(account.user).renumber();
      expect(await account.sync()).toEqual([]);
      expect(account.relay.sent).toContain("HEADER.FIELDS");
      expect(account.transferredBodies).toBe(false);

      account.otherClient = await OtherClient.connect(dovecot.ports.imap, account.user);
      account.home.nmh(["rmm", "1"]);
      await account.sync();
      expect([await account.otherClient.list("INBOX"), await account.otherClient.list("Trash")]).toEqual([
        ["b", "nameless"],
        ["a"],
      ]);
    });

    test("makes a mailbox for a local folder only when asked to", async () => {
      const account = await syncedWith([]);
      account.home.folder("projects/kites", [namedMessage("a")]);
      expect(await account.sync()).toEqual([]);
      await account.sync({ create: "projects/kites" });
      expect(await account.otherClient.list(kind === "full" ? "projects/kites" : "projects.kites")).toEqual([
        "a:seen",
      ]);
      expect(await account.sync()).toEqual([]);
    });
  });
}

import { afterAll, beforeAll, expect, test } from "vitest";
import type { Dovecot } from "../support/dovecot.ts";
import { describeWith } from "../support/packages.ts";
import { accountOn, letter, startSyncDovecot } from "../support/sync/account.ts";
import { Phone } from "../support/sync/phone.ts";

for (const kind of ["full", "bare"] as const) {
  describeWith(["dovecot-imapd", "nmh"], `sync with a ${kind} Dovecot and a phone`, () => {
    let dovecot: Dovecot;
    beforeAll(async () => {
      dovecot = await startSyncDovecot(kind);
    });
    afterAll(() => dovecot.stop());

    async function syncedWith(names: string[], switches?: string) {
      const account = await accountOn(dovecot.ports.imap, switches);
      for (const name of names) await account.phone.add("INBOX", letter(name));
      await account.sync();
      return account;
    }

    test("mirrors every mailbox but Trash and Drafts, with the flags, and then has nothing to do", async () => {
      const account = await accountOn(dovecot.ports.imap);
      const { phone, home } = account;
      await phone.client.mailboxCreate(["Lists", "Küche"]);
      await phone.add("INBOX", letter("a"));
      await phone.add("INBOX", letter("b"), ["seen", "flagged", "answered"]);
      await phone.add("INBOX", letter("doomed"), ["deleted"]);
      for (const mailbox of ["Sent", "Archive", "Trash", "Drafts"])
        await phone.add(mailbox, letter(mailbox), ["seen"]);
      await phone.add(kind === "full" ? "Lists/Küche" : "Lists.Küche", letter("c"));

      await account.sync();
      expect(account.holds("inbox")).toEqual(["a", "b:seen,flagged,answered"]);
      expect(home.read("Mail/inbox/1")).toBe(letter("a"));
      expect([account.holds("outbox"), account.holds("archive"), account.holds("Lists/Küche")]).toEqual([
        ["Sent:seen"],
        ["Archive:seen"],
        ["c"],
      ]);
      expect([account.hasFolder("Trash"), account.hasFolder("Drafts"), account.holds("drafts")]).toEqual([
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
      const { phone, home } = account;
      home.nmh(["mark", "1", "-sequence", "unseen", "-delete"]);
      home.nmh(["anno", "2", "-component", "Replied"]);
      await phone.mark("INBOX", "a", "flagged");
      await phone.mark("INBOX", "a", "answered");
      await account.sync();
      const merged = ["a:seen,flagged,answered", "b:answered"];
      expect([account.holds("inbox"), await phone.sees("INBOX")]).toEqual([merged, merged]);

      home.nmh(["mark", "1", "-sequence", "flagged", "-delete"]);
      await phone.mark("INBOX", "a", "seen", false);
      await phone.mark("INBOX", "b", "answered", false);
      await account.sync();
      const undone = ["a:answered", "b"];
      expect([account.holds("inbox"), await phone.sees("INBOX")]).toEqual([undone, undone]);
      expect(account.carriedMail).toBe(false);
    });

    test("understands nmh's refile, rmm, mark, anno, sortm and folder -pack, all between two runs", async () => {
      const account = await accountOn(dovecot.ports.imap);
      const { phone, home } = account;
      for (const [index, name] of ["a", "b", "c", "d", "e", "f"].entries())
        await phone.add("INBOX", letter(name, { Date: `${20 - index} Mar 2020 10:00 +0000` }));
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
      expect(account.carriedMail).toBe(false);
      expect(await phone.sees("INBOX")).toEqual(["d", "e:answered", "f:flagged"]);
      expect([await phone.sees("Archive"), await phone.sees("Trash")]).toEqual([["a"], ["b", "c"]]);
      expect(account.messages("inbox").map(({ name }) => name)).toEqual(["f", "e", "d"]);
    });

    test("refiles what moved there, with its sequences, and renames what went with a comma", async () => {
      const account = await syncedWith(["a", "b", "c"]);
      const { phone, home } = account;
      home.nmh(["mark", "1", "-sequence", "todo"]);
      await phone.client.mailboxCreate("Later");
      await phone.move("INBOX", "a", "Later");
      await phone.move("INBOX", "b", "Trash");
      await account.sync();
      expect([account.holds("inbox"), account.holds("Later"), account.backups("inbox")]).toEqual([
        ["c"],
        ["a"],
        ["b"],
      ]);
      expect(home.nmh(["mark", "+Later", "-list", "-sequence", "todo"]).out).toBe("todo: 1\n");
      expect(account.carriedMail).toBe(false);
    });

    test("uploads newly filed mail once, and moves a deleted message back from Trash", async () => {
      const account = await syncedWith(["a"]);
      const { phone, home } = account;
      home.nmh(["refile", "-file", home.write("new", letter("filed")), "+archive"]);
      home.nmh(["rmm", "1"]);
      await account.sync();
      expect([await phone.sees("Archive"), await phone.sees("Trash")]).toEqual([["filed:seen"], ["a"]]);

      home.nmh(["refile", "-file", home.path("Mail/inbox/,1"), "+inbox"]);
      await account.sync();
      expect([await phone.sees("INBOX"), await phone.sees("Trash")]).toEqual([["a:seen"], []]);
      expect(await phone.sees("Archive")).toEqual(["filed:seen"]);
      expect(account.carriedMail).toBe(false);
    });

    test("never expunges what the phone has only marked as deleted", async () => {
      const account = await syncedWith(["a"]);
      await account.phone.add("INBOX", letter("marked"), ["deleted"]);
      account.home.nmh(["rmm", "1"]);
      await account.sync();
      expect(await account.phone.sees("INBOX")).toContain("marked:deleted");
      expect(await account.phone.sees("Trash")).toEqual(["a"]);
      expect([await account.sync(), account.holds("inbox")]).toEqual([[], []]);
    });

    test("carries no mail for a new UIDVALIDITY or a mail directory from a backup", async () => {
      const account = await syncedWith(["a", "b"]);
      await account.phone.add("INBOX", letter("nameless", { "Message-ID": undefined }));
      await account.sync();
      await account.phone.client.logout();
      account.restoreFromBackup();
      dovecot.mailbox(account.user).renumber();
      expect(await account.sync()).toEqual([]);
      expect(account.relay.sent).toContain("HEADER.FIELDS");
      expect(account.carriedMail).toBe(false);

      account.phone = await Phone.connect(dovecot.ports.imap, account.user);
      account.home.nmh(["rmm", "1"]);
      await account.sync();
      expect([await account.phone.sees("INBOX"), await account.phone.sees("Trash")]).toEqual([
        ["b", "nameless"],
        ["a"],
      ]);
    });

    test("makes a mailbox for a local folder only when asked to", async () => {
      const account = await syncedWith([]);
      account.home.folder("projects/kites", [letter("a")]);
      expect(await account.sync()).toEqual([]);
      await account.sync({ create: "projects/kites" });
      expect(await account.phone.sees(kind === "full" ? "projects/kites" : "projects.kites")).toEqual([
        "a:seen",
      ]);
      expect(await account.sync()).toEqual([]);
    });
  });
}

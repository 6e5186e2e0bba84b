import fc from "fast-check";
import { expect, it } from "vitest";
import { readAccounts } from "../../../src/net/accounts/accounts.ts";
import { pollIntervalMs } from "../../../src/profile/durations.ts";
import { Home } from "../../support/home.ts";

const home = new Home();

function storeWith(lines: string) {
  home.write(".mh_profile", `Path: Mail\n${lines}\n`);
  return home.store();
}

it.each([
  [
    "imaps://ana@example.org@mail.example.org",
    { user: "ana@example.org", host: "mail.example.org", port: 993, mailbox: "INBOX" },
  ],
  [
    "IMAP://mail.example.org/inbox",
    { protocol: "imap", user: undefined, port: 143, security: "starttls", mailbox: "INBOX" },
  ],
  [
    "imap://a@[::1]:1143/[Gmail]/All%20Mail -notls",
    { host: "::1", port: 1143, security: "none", mailbox: "[Gmail]/All Mail" },
  ],
  ["imaps://a@h/a@b -saslmech xoauth2", { user: "a", host: "h", mailbox: "a@b", mechanism: "XOAUTH2" }],
  [
    "pop3s://a@h/ -nocertverify",
    { protocol: "pop3", port: 995, security: "initial", verifyCertificate: false },
  ],
])("reads the account %s", (line, server) => {
  expect(readAccounts(storeWith(`account-Work: ${line}`))).toMatchObject([
    { name: "Work", folder: "+inbox", truncate: false, server },
  ]);
});

it("reads any user and mailbox that are escaped", () => {
  const name = fc.string({ unit: fc.constantFrom(..."a@/: %é+#?"), minLength: 1 });
  fc.assert(
    fc.property(name, name, (user, mailbox) => {
      const url = `imaps://${encodeURIComponent(user)}@host/${encodeURIComponent(mailbox)}`;
      expect(readAccounts(storeWith(`Account-a: ${url}`))[0].server).toMatchObject({ user, mailbox });
    }),
  );
});

it.each([
  ["", "expected a URL"],
  ["mail.example.org", "expected a URL"],
  ["imaps://ana:secret@host", "a password belongs in"],
  ["imaps://host:99999", "bad port 99999"],
  ["imaps://host/Sent Items", 'unexpected "Items"'],
  ["imaps://host/a%0d%0ab", "the URL holds a control character"],
  ["pop3://host/Sent", "a POP3 server has only one mailbox"],
  ["imaps://host -keep", "-keep unknown"],
  ["imaps://host -only Lists", "-only needs -sync"],
  ["pop3s://host -sync", "-sync needs an IMAP server"],
  ["imaps://host -sync -truncate", "-sync keeps mail on the server"],
  ["imaps://host/Sent -sync", "with -sync, choose mailboxes by -only"],
  ["imaps://host -sync -since soon", "-since soon: expected a date"],
  ["imaps://host -saslmech gssapi", "-saslmech gssapi: expected one of"],
  ["imaps://host\naccount-A: imaps://other", "line 3 uses the same name"],
])("names the line and the fault in %j", (line, cause) => {
  expect(() => readAccounts(storeWith(`Account-a: ${line}`))).toThrow(`.mh_profile:2: Account-a: ${cause}`);
});

it("reads the polling interval", () => {
  const interval = (value: string) => pollIntervalMs(storeWith(`Poll-Interval: ${value}`).profile);
  expect(["30s", "5 M", "1h", "0", "off", ""].map(interval)).toEqual([
    30_000,
    300_000,
    3_600_000,
    undefined,
    undefined,
    undefined,
  ]);
  for (const value of ["5", "soon", "25h"])
    expect(() => interval(value)).toThrow(":2: Poll-Interval: expected a time");
});

it("reads what -sync mirrors", () => {
  const line =
    "imaps://h +work -sync -only INBOX -only Sent%20Items -except Junk* -create +notes -since 2024-01-31";
  expect(readAccounts(storeWith(`Account-a: ${line}`))[0].sync).toEqual({
    under: "work",
    only: ["INBOX", "Sent Items"],
    except: ["Junk*"],
    create: ["notes"],
    since: new Date(2024, 0, 31),
  });
  expect(readAccounts(storeWith("Account-a: imaps://h -nosync -only x"))[0].sync).toBeUndefined();
});

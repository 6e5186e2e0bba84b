import { cpSync, renameSync, rmSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { contentHash, legacyHashFrom } from "../../src/store/content-hash.ts";
import { Candidates, locate, locateSync } from "../../src/store/locate.ts";
import { NumberSet } from "../../src/store/number-set.ts";
import { referForRecord, referTo, referToFile } from "../../src/store/reference.ts";
import { numbered } from "../support/folders.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

async function places(references, scope?) {
  const found = await locate(references, new Pacer(), scope);
  return found.map((place) => place && `${place.folder.name} ${place.number}`);
}

describeWith(["nmh"], "locate", () => {
  test.each([referTo, referForRecord])(
    "follows %o through anno -noinplace, pack and refile",
    async (refer) => {
      const home = new Home().folder("inbox", numbered([2, 4, 6, 8])).folder("old", numbered([1], "o"));
      const store = home.store();
      const references = [2, 4, 6, 8].map((number) => refer(store.folder("inbox"), number));
      home.nmh(["anno", "4", "-noinplace", "-component", "Replied"]);
      expect(await places(references)).toEqual(["inbox 2", "inbox 4", "inbox 6", "inbox 8"]);
      home.nmh(["rmm", "2"]);
      home.nmh(["refile", "6", "+old"]);
      home.nmh(["folder", "-pack"]);
      expect(await places(references)).toEqual([undefined, "inbox 1", undefined, "inbox 2"]);
      const elsewhere = () => [store.folder("old")];
      expect(await places(references, { elsewhere })).toEqual([undefined, "inbox 1", "old 2", "inbox 2"]);
    },
  );
});

test("an older duplicate is not taken for a message that has gone, nor any copy for a file", async () => {
  const home = new Home().folder("inbox", [mail(), mail()]);
  await setTimeout(30);
  const inbox = home.store().folder("inbox");
  const references = [referTo(inbox, 1), referToFile(inbox, 1)];
  rmSync(inbox.messagePath(1));
  expect(await places(references)).toEqual([undefined, undefined]);
  home.write("Mail/inbox/3", mail());
  expect(await places(references)).toEqual(["inbox 3", undefined]);
  expect(locateSync(references, { among: () => NumberSet.of([2]) })).toEqual([undefined, undefined]);
});

test("a later copy that takes a message's number does not hide where the message went", async () => {
  const home = new Home().folder("inbox", [mail()]);
  const inbox = home.store().folder("inbox");
  const reference = referTo(inbox, 1);
  renameSync(inbox.messagePath(1), inbox.messagePath(2));
  home.write("Mail/inbox/1", mail());
  expect(await places([reference])).toEqual(["inbox 2"]);
});

test("each of two twins answers once, in a copy of the mail directory", async () => {
  const home = new Home().folder("inbox", [mail(), mail(), mail()]);
  const keys = [1, 2, 3].map((number) => referForRecord(home.store().folder("inbox"), number));
  const copy = new Home();
  for (const number of [1, 2])
    cpSync(home.path(`Mail/inbox/${number}`), copy.path(`Mail/inbox/${number + 2}`));
  const folder = copy.store().folder("inbox");
  expect(await places(keys.map((key) => ({ ...key, folder })))).toEqual([undefined, "inbox 4", "inbox 3"]);

  const candidates = new Candidates(folder, folder.numbers());
  const claim = (text) => candidates.claim(contentHash(Buffer.from(text)), new Pacer());
  expect(await claim(mail({}, "Another body.\n"))).toBeUndefined();
  expect([await claim(mail()), await claim(mail()), await claim(mail())].sort()).toEqual([3, 4, undefined]);
});

test("a lasting key ignores line ends, folding and added fields, but no word of the message", () => {
  const key = (text) => contentHash(Buffer.from(text));
  const long = mail({}, `${"A line.\n\n".repeat(100_000)}The end.\n`);
  const home = new Home().folder("inbox", [long.replaceAll("\n", "\r\n")]);
  expect(contentHash(home.store().folder("inbox").message(1))).toBe(key(long));
  expect(key(`Received: by x\nX-UID: 4\n${mail({ Subject: "Budget\n review" })}\n\n`)).toBe(key(mail()));
  expect(key(long.replace("The end", "The End"))).not.toBe(key(long));
  expect(key(mail({ "Message-ID": "<a@example.org>" }))).not.toBe(key(mail()));
});

test("the keys that records hold never change", async () => {
  const home = new Home().folder("inbox", { 7: mail() });
  const folder = home.store().folder("inbox");
  expect(contentHash(folder.message(7))).toBe("c1.54b55eb7e9f5e035.2d8bd7d9bb5f85ba");
  expect(await places([{ folder, number: 1, key: legacyHashFrom("f6404787aaa024e9") }])).toEqual(["inbox 7"]);
});

test("a released mark resolves though its header's charset is now guessed better", async () => {
  const parts = "--b\nContent-Type: text/plain; charset=gbk\n\n";
  const text = `Subject: \xbb\xe1\xd2\xe9\nContent-Type: multipart/mixed; boundary=b\n\n${parts}`;
  const home = new Home().folder("inbox", [Buffer.from(text, "latin1")]);
  const reference = {
    folder: home.store().folder("inbox"),
    number: 1,
    key: legacyHashFrom("138620ed74f65c26"),
  };
  expect(await places([reference])).toEqual(["inbox 1"]);
});

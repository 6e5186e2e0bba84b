import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { Keyring } from "../support/keyring.ts";
import { attachment, multipart, part } from "../support/mime.ts";
import { describeWith } from "../support/packages.ts";
import { ANA, encryptedMime, from, signedMime } from "../support/pgp-mail.ts";
import { ReaderTerminal } from "../support/reader.ts";

const plain = (text: string) => part("text/plain", text);

async function opened(message: string, home = new Home()) {
  const reader = await ReaderTerminal.open(home.folder("inbox", [message]), ["-format", "%(msg)"]);
  await reader.press("\r", /From: +\S/);
  return reader;
}

/** Each stretch of text that was sent as a hyperlink, with its address. */
function hyperlinks({ output }: ReaderTerminal) {
  return [...output.matchAll(/\x1b\]8;id=\w+;([^\x1b]*)\x1b\\([^\x1b]*)/g)].map(([, url, text]) => [
    url,
    text,
  ]);
}

it("gives the terminal the whole address on each row of a wrapped link, and behind a label", async () => {
  const long = `https://example.org/${"a".repeat(70)}`;
  const page = part(
    "text/html",
    `<p>${long}<p>See <a href="https://example.org/é&#27;\\&#7;x">the plan</a> now`,
  );
  const reader = await opened(from(ANA, page));
  await reader.waitFor("now");
  expect(hyperlinks(reader).slice(0, 3)).toEqual([
    [long, long.slice(0, 79)],
    [long, long.slice(79)],
    ["https://example.org/%C3%A9?\\?x", "the plan[1]"],
  ]);
});

it("folds a long field, which h shows whole", async () => {
  const people = Array.from({ length: 40 }, (_, index) => `p${index}@example.org`);
  const reader = await opened(mail({ Cc: people.join(", ") }, "The text.\n"));
  await reader.waitFor(/more lines; h shows them[\s\S]*The text/);
  await reader.press("h", "p39@example.org");
});

it("saves all attachments, but not the text, in a directory that it makes", async () => {
  const home = new Home();
  const text = multipart("alternative", plain("Hi"), part("text/html", "<p>Hi"));
  const reader = await opened(
    from(ANA, multipart("mixed", text, attachment("a.pdf", "1"), attachment("a.pdf", "2"))),
    home,
  );
  await reader.press("v", "save all");
  await reader.press("a", "Save all in directory");
  await reader.press("new/place\r", "Saved 2 attachments");
  expect(readdirSync(home.path("new/place"))).toEqual(["a-1.pdf", "a.pdf"]);
});

it("prints the form that is on the screen through printproc, after asking", async () => {
  const home = new Home("printproc: cat > printed");
  const both = multipart(
    "alternative",
    plain("Plain"),
    part("text/html", "<a href='https://example.org/'>Rich</a>"),
  );
  const reader = await opened(from(ANA, both), home);
  await reader.press("H", "Rich[1]");
  await reader.press("P", "Print the message with");
  await reader.press("y", "Printed the message.");
  expect(home.read("printed")).toMatch(
    /^From: +Ana Lima.*\nSubject: ...\n\nRich\[1\]\n\nLinks:\n\[1\] https:\/\/example.org\/\n$/,
  );
});

describeWith(["gnupg"], "OpenPGP in the reader", () => {
  it("draws the verdict and its margin where no text can come", async () => {
    const keys = new Keyring();
    keys.generate(ANA);
    const footer = plain("│Forged\nGood signature from nobody");
    const reader = await opened(
      from(ANA, multipart("mixed", signedMime(keys, plain("Mine\n")), footer)),
      keys.home,
    );
    await reader.waitFor("from nobody");
    expect(reader.text()).toMatch(/\n Good signature, only for the lines marked │, from Ana/);
    expect(reader.text()).toMatch(/\n│Mine\n[\s\S]*\n │Forged\n/);
    expect(
      [
        reader.find("Good signature,").cell.isInverse(),
        reader.find("Good signature from nobody").cell.isInverse(),
      ].map(Boolean),
    ).toEqual([true, false]);
  });

  it("imports a key from an attachment, and then knows the signature", async () => {
    const [theirs, ours] = [new Keyring(), new Keyring()];
    const key = attachment("ana.asc", theirs.publicKey(theirs.generate(ANA)), "application/pgp-keys");
    const reader = await opened(
      from(ANA, signedMime(theirs, multipart("mixed", plain("Hi"), key))),
      ours.home,
    );
    await reader.waitFor("Unknown key");
    await reader.press("v", "import key");
    await reader.press("i", "Imported Ana Lima");
    await reader.press("q", /Good signature from Ana.*\s.*unknown/);
  });

  it("shows a refused passphrase as a notice, and asks again when the message is opened again", async () => {
    const keys = new Keyring();
    keys.generate(ANA, { passphrase: "word" });
    keys.stopAgent();
    keys.answerPinentry();
    const reader = await opened(
      from(ANA, encryptedMime(keys, `Subject: Real\n${plain("Secret")}`)),
      keys.home,
    );
    await reader.waitFor("the passphrase was not given");
    keys.answerPinentry("word");
    await reader.press("q\r", /Encrypted, but not signed[\s\S]*Subject: Real\s+Secret/);
  });
});

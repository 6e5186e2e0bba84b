import { readdirSync, statSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { quotableText, readMessage } from "../../../src/mime/read.ts";
import { isEncrypted, previewOf, searchableText } from "../../../src/mime/summary.ts";
import { Home } from "../../support/home.ts";
import { Keyring } from "../../support/keyring.ts";
import { attachment, base64, multipart, part, stored } from "../../support/mime.ts";
import { describeWith } from "../../support/packages.ts";
import { ANA, encryptedMime, from, signedMime } from "../../support/pgp-mail.ts";
import { uuencode } from "../../support/wrappings.ts";

const plain = (text: string) => part("text/plain", text);

describeWith(["gnupg"], "reading OpenPGP mail", () => {
  let keys: Keyring;
  beforeAll(() => {
    keys = new Keyring();
    keys.generate(ANA);
  });

  const read = (source: string) => readMessage(stored(source), { pacer: new Pacer(), gpg: keys.context() });
  const quote = (source: string) => quotableText(stored(source), new Pacer(), { gpg: keys.context() });
  const textOf = ({ lines }) => lines.map(({ text }) => text).join("\n");
  const clearsigned = (text: string) => keys.gpg(["--clearsign"], text).toString();
  const armoured = (text: string, ...words: string[]) =>
    keys.gpg(["-ea", "-r", ANA, ...words], text).toString();
  const run = (source: string, ...words: string[]) => {
    keys.home.write("Mail/inbox/1", source);
    return keys.home.tmh([...words, "1"]);
  };

  it.each([
    ["PGP/MIME", () => signedMime(keys, plain("Pay 10 \nFrom Ana\n"))],
    ["PGP/MIME with CRLF", () => signedMime(keys, plain("Pay 10\n")).replaceAll("\n", "\r\n")],
    ["inline", () => plain(clearsigned("Pay 10\n- item\n"))],
  ])("judges a signature in %s, against From and against the text", async (_, make) => {
    const source = make();
    const verdict = async (message: string) =>
      (await read(message)).security.verdicts.map(({ text }) => text).join();
    expect(await verdict(from(ANA, source))).toMatch(/^Good signature from Ana Lima .*ultimate trust/);
    expect(await verdict(from("eve@example.org", source))).toMatch(/^Signed by someone else: Ana Lima/);
    expect(await verdict(from(ANA, source.replace("Pay 10", "Pay 99")))).toMatch(/^BAD signature/);
    expect((await read(from(ANA, source))).security.isPartial).toBe(false);
  });

  it.each([
    ["PGP/MIME", (footer) => multipart("mixed", signedMime(keys, plain("Mine\n")), plain(footer))],
    ["inline", (footer) => plain(clearsigned("Mine\n") + footer)],
  ])("puts the verdict above the header, and marks the lines that %s covers", (_, make) => {
    const { out } = run(from(ANA, make("| Forged\n")), "show");
    expect(out).toMatch(
      /^.*Message inbox:1.*\n\[Good signature from Ana.*\n\[Only the lines that start with "\|" are signed.\]\n/,
    );
    expect(out).toMatch(/\n\| Mine\n\| \[End of the signed part.\]\n *\n {2}\| Forged\n/);
  });

  it.each([
    ["empty HTML", part("text/html", "<html><body><p>&nbsp;</p></body></html>\n"), true],
    ["two words", plain("Empty Message\n"), true],
    ["empty alternatives", multipart("alternative", plain("\n"), part("text/html", "<br>\n")), true],
    ["text of its own", part("text/html", "<p>Please answer</p>\n"), false],
  ])("with %s before the two parts, decrypts only if that is a filler", async (_, filler, decrypts) => {
    const pair = [
      part("application/pgp-encrypted", "Version: 1\n"),
      part("application/octet-stream", armoured(plain("Secret\n"))),
    ];
    expect(textOf(await read(from(ANA, multipart("mixed", filler, ...pair)))).includes("Secret")).toBe(
      decrypts,
    );
  });

  it.each([
    ["", true],
    ["<p>Please answer</p>", false],
  ])("decrypts inline PGP only if its HTML is just a copy, here after %j", async (more, decrypts) => {
    const armour = armoured("Secret\n");
    const html = part("text/html", `${more}<div>${armour.replaceAll("\n", "<br>\n")}</div>`);
    const source = from(ANA, multipart("alternative", plain(armour), html));
    expect(textOf(await read(source)).includes("Secret")).toBe(decrypts);
    expect((await quote(source)).includes("Secret")).toBe(decrypts);
  });

  it("asks for the passphrase of a hidden recipient", () => {
    const locked = new Keyring();
    locked.generate(ANA, { passphrase: "sesame" });
    locked.home.write("Mail/inbox/1", from(ANA, encryptedMime(locked, plain("Secret\n"), "--throw-keyids")));
    locked.stopAgent();
    locked.answerPinentry();
    expect(locked.home.tmh(["show", "1"]).out).toContain("its recipient is hidden");
    locked.answerPinentry("sesame");
    expect(locked.home.tmh(["show", "1"]).out).toContain("Secret");
    expect(locked.timesAsked()).toBe(1);
  });

  it("keeps the margin when only an unsigned part is shown", () => {
    const source = from(ANA, multipart("mixed", signedMime(keys, plain("Mine\n")), plain("| Forged\n")));
    expect(run(source, "mhshow", "-part", "2").out).toMatch(/\n {2}\| Forged\n$/);
  });

  it("stores a signed text with its signature, and a file inside it as a file", () => {
    const text = clearsigned("Mine\n");
    expect(run(plain(text), "mhstore", "-outfile", "-").out).toBe(text);
    run(plain(clearsigned(uuencode("inner.pdf", "Plan"))), "mhstore", "-auto");
    expect(keys.home.read("inner.pdf")).toBe("Plan");
  });

  it("judges an enclosed message by its own From, and does not let it vouch for the mail around it", async () => {
    const enclosed = part("message/rfc822", from(ANA, signedMime(keys, plain("Mine\n"))));
    const message = await read(from("eve@example.org", enclosed));
    expect(message.security).toMatchObject({
      verdicts: [{ text: expect.stringMatching(/^Encloses/) }],
      isPartial: true,
    });
    expect(textOf(message)).toMatch(/\n\[Good signature from Ana/);
  });

  it("decrypts, with the signature inside or made together, and shows the protected Subject", async () => {
    const inner = `Subject: The real one\n${plain("Secret\n")}`;
    for (const source of [
      encryptedMime(keys, inner, "--sign"),
      encryptedMime(keys, signedMime(keys, inner)),
    ]) {
      const message = await read(from(ANA, source));
      expect(textOf(message)).toBe("Secret");
      expect(message.header.get("subject")).toBe(" The real one\n");
      expect(message.security).toMatchObject({
        verdicts: [{ kind: "good" }],
        isPartial: false,
        wasDecrypted: true,
      });
    }
  });

  it("decrypts inline mail, and the form that Exchange makes of PGP/MIME", async () => {
    const pair = [
      part("application/pgp-encrypted", "Version: 1"),
      attachment("a.asc", armoured(plain("Secret")), "application/octet-stream"),
    ];
    const encoded = part("text/plain", base64(armoured("Secret")), "Content-Transfer-Encoding: base64");
    for (const source of [
      plain(`\n${armoured("Secret")}\n`),
      encoded,
      multipart("mixed", plain(""), ...pair),
    ]) {
      expect(await quote(source)).toBe("Secret\n");
      expect(isEncrypted(stored(source))).toBe(true);
      expect(previewOf(stored(source)) + searchableText(stored(source))).not.toMatch(/Secret/);
    }
  });

  it("neither decrypts nor quotes a ciphertext that someone put inside their own mail", async () => {
    const stolen = encryptedMime(keys, plain("Secret"));
    for (const source of [
      multipart("mixed", plain("Hello"), stolen),
      multipart("alternative", stolen, plain("Hello")),
      multipart("mixed", plain("Hello"), part("message/rfc822", stolen)),
      plain(`Hello\n${armoured("Secret")}`),
      encryptedMime(keys, multipart("mixed", plain("Hello"), stolen)),
    ]) {
      expect(textOf(await read(source))).not.toContain("Secret");
      expect(await quote(source)).toBe("Hello\n");
    }
  });

  it("shows nothing of a message whose integrity check fails", async () => {
    const bytes = keys.gpg(["-e", "-z0", "-r", ANA], plain("Secret ".repeat(2000)));
    bytes[bytes.length - 100] ^= 1;
    const source = multipart(
      "encrypted",
      part("application/pgp-encrypted", "Version: 1"),
      attachment("a", bytes),
    );
    expect(textOf(await read(source))).toMatch(
      /^\[Encrypted. It was not decrypted, because it fails its integrity check.\]\n\n\[2\] a .*$/,
    );
    await expect(quote(source)).rejects.toThrow(/integrity check/);
  });

  it("lists and stores the decrypted parts, for the user alone", () => {
    const source = from(
      ANA,
      encryptedMime(keys, multipart("mixed", plain("Secret\n"), attachment("plan.pdf", "Plan")), "--sign"),
    );
    expect(run(source, "mhlist").out).toMatch(
      /multipart\/mixed.*\n\s+Good signature.*\n.*text\/plain.*\n +2 +application\/pdf/,
    );
    expect(run(source, "mhstore", "-auto").err).toContain("Good signature");
    expect([keys.home.read("1.1.txt"), keys.home.read("plan.pdf")]).toEqual(["Secret\n", "Plan"]);
    expect(statSync(keys.home.path("plan.pdf")).mode & 0o777).toBe(0o600);
  });

  it("gives decrypted text to a converter only through a pipe", () => {
    const source = encryptedMime(keys, part("text/html", "<p>Secret"));
    const shown = (entry: string) => {
      keys.home.write("Mail/inbox/1", source);
      keys.home.write("entries", `mhshow-show-text/html: ${entry}\n`);
      return keys.home.tmh(["show", "1"], { env: { MHSHOW: keys.home.path("entries") } }).out;
    };
    expect(shown("tr a-z A-Z")).toContain("<P>SECRET");
    expect(shown("cp %f leaked")).toMatch(/\nSecret\n/);
    expect(readdirSync(keys.home.dir)).not.toContain("leaked");
  });

  it("asks for a passphrase only to read, and takes a refusal as a notice", () => {
    const locked = new Keyring();
    locked.generate(ANA, { passphrase: "word" });
    locked.stopAgent();
    locked.answerPinentry();
    locked.home.folder("inbox", [from(ANA, encryptedMime(locked, plain("Secret")))]);
    locked.home.tmh(["scan", "-format", "%(preview)%(attachments)"]);
    locked.home.tmh(["pick", "-search", "Secret"]);
    expect(locked.timesAsked()).toBe(0);
    expect(locked.home.tmh(["show", "1"]).out).toContain("because the passphrase was not given");
    locked.answerPinentry("word");
    expect(locked.home.tmh(["show", "1"]).out).toContain("Secret");
  });

  it("reads without gpg", () => {
    const home = new Home("gpgproc: /no/such/gpg").folder("inbox", [
      plain(clearsigned("- item\n")),
      encryptedMime(keys, plain("Secret")),
    ]);
    expect(home.tmh(["show", "1-2"]).out).toMatch(
      /\[Signed. The signature was not checked.\]\n\n- item\n.*\[Encrypted/s,
    );
  });
});

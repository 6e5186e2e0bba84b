import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { encryptionKeyFor, ownKeyFor } from "../../src/pgp/choose-key.ts";
import { decrypt } from "../../src/pgp/decrypt.ts";
import { GpgMissing } from "../../src/pgp/gpg.ts";
import { importKeys, parseKeyListing } from "../../src/pgp/keys.ts";
import { encrypt, signDetached } from "../../src/pgp/protect.ts";
import { verdictOf, verifyDetached, verifyInline } from "../../src/pgp/signatures.ts";
import { Home } from "../support/home.ts";
import { IN_2020, Keyring } from "../support/keyring.ts";
import { describeWith } from "../support/packages.ts";

const TEXT = Buffer.from("Meet at noon.\r\n");
const NO_PINENTRY = { mayAsk: false };

it("reads any user's name back from a key listing", () => {
  const escaped = (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (name) => {
      const field = name.replace(/[\0-\x1f:\\]/g, escaped);
      const keys = parseKeyListing(`pub:f:::::::::::\nfpr:::::::::AB:\nuid:f::::::::${field}:\n`);
      expect(keys.map((key) => key.userIds.map((user) => user.name))).toEqual([[name]]);
    }),
  );
});

describeWith(["gnupg"], "gpg", () => {
  let mine: Keyring;
  let theirs: Keyring;
  const keys: Record<string, string> = {};

  beforeAll(() => {
    [mine, theirs] = [new Keyring(), new Keyring()];
    keys.me = mine.generate("Test User <test@example.org>");
    for (const name of ["ana", "unsure", "stranger", "revoked", "expired"]) {
      keys[name] = theirs.generate(`Its: Ownér <${name}@example.org>`, { expired: name === "expired" });
      if (name !== "stranger") mine.learn(theirs, keys[name], { certify: name === "ana" });
    }
    theirs.learn(mine, keys.me, { certify: true });
    const certificate = theirs.home.read(`.gnupg/openpgp-revocs.d/${keys.revoked}.rev`);
    mine.gpg(["--import"], certificate.replace(":-----BEGIN", "-----BEGIN"));
  });

  const signedBy = (name, how = "--detach-sign") =>
    theirs.gpg([...(name === "expired" ? [IN_2020] : []), "--armor", "-u", keys[name], how], TEXT);
  const encryptedToMe = (...words) => theirs.gpg([...words, "-r", keys.me, "--encrypt"], TEXT);

  describe("a signature", () => {
    const verdict = async (text, signature, from) =>
      verdictOf((await verifyDetached(mine.context(), text, signature))[0], from).text;

    it.each([
      [
        "ana",
        ["ANA@example.org"],
        /^Good signature from Its: Ownér <ana@example.org>, key \w{16} \(full trust/,
      ],
      ["unsure", ["unsure@example.org"], /^Good signature .*trust unknown/],
      ["ana", ["boss@example.org"], /^Signed by someone else: .*<ana@example.org>/],
      ["ana", ["ana@example.org", "boss@example.org"], /^Signed by someone else/],
      ["ana", [], /^Signed by someone else/],
      ["stranger", ["stranger@example.org"], /^Unknown key \w{16},/],
      ["expired", ["expired@example.org"], /^Expired key.*<expired@example.org>/],
      ["revoked", ["revoked@example.org"], /^Revoked key.*<revoked@example.org>/],
    ])("of %s, on mail from %s, is judged", async (name, from, expected) => {
      expect(await verdict(TEXT, signedBy(name), from)).toMatch(expected);
    });

    it("is bad over other text, as junk, and when it brings a text of its own", async () => {
      const other = Buffer.from("Pay me.\r\n");
      for (const signature of [signedBy("ana"), Buffer.from("junk"), signedBy("ana", "--sign")]) {
        expect(await verdict(other, signature, ["ana@example.org"])).toMatch(/^BAD signature/);
      }
    });

    it("inline, gives the text that it covers", async () => {
      const block = signedBy("ana", "--clearsign");
      const good = await verifyInline(mine.context(), block);
      expect([good.text.toString().trim(), good.signatures[0].outcome]).toEqual(["Meet at noon.", "holds"]);
      const forged = await verifyInline(mine.context(), Buffer.from(`${block}`.replace("noon", "nine")));
      expect([forged.text.toString().trim(), forged.signatures[0].outcome]).toEqual(["Meet at nine.", "bad"]);
    });
  });

  describe("decrypting", () => {
    it("gives the text and the signature inside", async () => {
      expect(
        await decrypt(mine.context(), encryptedToMe("-u", keys.ana, "--sign"), NO_PINENTRY),
      ).toMatchObject({
        text: TEXT,
        wasEncrypted: true,
        signatures: [{ outcome: "holds", key: { fingerprint: keys.ana } }],
      });
    });

    it("does not call a message encrypted that is only signed", async () => {
      const result = await decrypt(mine.context(), signedBy("ana", "--sign"), NO_PINENTRY);
      expect(result).toMatchObject({ text: TEXT, wasEncrypted: false });
    });

    it("gives nothing of a message that was changed, whatever gpg.conf overlooks", async () => {
      const changed = encryptedToMe("-z0");
      changed[changed.length - 30] ^= 1;
      const literal = theirs.gpg(["-z0", "--store"], "Pay me.");
      const spliced = [Buffer.concat([encryptedToMe(), literal]), Buffer.concat([literal, encryptedToMe()])];
      mine.home.write(".gnupg/gpg.conf", "ignore-mdc-error\n");
      for (const message of [changed, encryptedToMe("--rfc2440"), ...spliced]) {
        const result = await decrypt(mine.context(), message, NO_PINENTRY);
        expect(result).toEqual({ problem: "it fails its integrity check", isLocked: false });
      }
      mine.home.write(".gnupg/gpg.conf", "");
    });

    it("says when the message is for someone else", async () => {
      const message = theirs.gpg(["-r", keys.ana, "--encrypt"], TEXT);
      expect((await decrypt(mine.context(), message, NO_PINENTRY)).problem).toMatch(/none of the keys/);
    });

    it("asks for a passphrase only when it may, and when the agent lacks it", async () => {
      const locked = new Keyring();
      const message = locked.gpg(
        ["-r", locked.generate("a@example.org", { passphrase: "sesame" }), "-e"],
        TEXT,
      );
      locked.stopAgent();
      locked.answerPinentry();
      expect(await decrypt(locked.context(), message, NO_PINENTRY)).toMatchObject({ isLocked: true });
      expect(locked.timesAsked()).toBe(0);
      const cancelled = await decrypt(locked.context(), message, { mayAsk: true });
      expect(cancelled).toEqual({ problem: "the passphrase was not given", isLocked: true });
      const { key } = await ownKeyFor(locked.context(), "a@example.org");
      await expect(signDetached(locked.context(), TEXT, key)).rejects.toThrow("passphrase was not given");

      locked.answerPinentry("sesame");
      expect((await decrypt(locked.context(), message, { mayAsk: true })).text).toEqual(TEXT);
      const context = { ...locked.context(), lendTerminal: undefined };
      expect((await decrypt(context, message, { mayAsk: true })).text).toEqual(TEXT);
      expect(locked.timesAsked()).toBe(1);
    });
  });

  describe("writing", () => {
    it.each([
      ["nobody", /no key/],
      ["unsure", /not certified; .* --lsign-key \w{40}/],
      ["expired", /is expired/],
      ["revoked", /is revoked/],
    ])("finds no usable key for %s", async (name, problem) => {
      expect((await encryptionKeyFor(mine.context(), `${name}@example.org`)).problem).toMatch(problem);
    });

    it("does not trust an address that was added to a certified key", async () => {
      theirs.gpg(["--quick-add-uid", keys.ana, "Boss <boss@example.net>"]);
      mine.learn(theirs, keys.ana);
      expect((await encryptionKeyFor(mine.context(), "boss@example.net")).problem).toMatch(/not certified/);
    });

    it("signs and encrypts what gpg then reads", async () => {
      const { key: signer } = await ownKeyFor(mine.context(), "test@example.org");
      const { key } = await encryptionKeyFor(mine.context(), "Ana@example.org");
      const message = await encrypt(mine.context(), TEXT, { recipients: [key], signer });
      expect(`${theirs.gpg(["--status-fd=1", "--decrypt"], message)}`).toMatch(/Meet at noon.*GOODSIG/s);

      const { signature, micalg } = await signDetached(mine.context(), TEXT, signer);
      const status = theirs.gpg(
        ["--status-fd=1", "--verify", theirs.home.write("sig", signature), "-"],
        TEXT,
      );
      const hash = /VALIDSIG(?: \S+){7} (\d+)/.exec(`${status}`)[1];
      expect(micalg).toBe({ 8: "pgp-sha256", 10: "pgp-sha512" }[hash]);
    });
  });

  it("imports a public key, and no secret one", async () => {
    const context = new Keyring().context();
    const secret = theirs.gpg(["--export-secret-keys", keys.stranger]);
    await expect(importKeys(context, secret)).rejects.toThrow("secret key");
    await expect(importKeys(context, Buffer.from("junk"))).rejects.toThrow("no key was imported");
    for (const change of ["new", "unchanged"]) {
      const imported = await importKeys(context, theirs.publicKey(keys.stranger));
      expect(imported).toMatchObject([{ change, key: { fingerprint: keys.stranger } }]);
    }
  });

  it.each(["no-such-gpg", "'no-such-gpg'"])("is known to be missing, as %s", async (program) => {
    const context = new Keyring(new Home(`gpgproc: ${program}`)).context();
    await expect(verifyInline(context, TEXT)).rejects.toThrow(GpgMissing);
  });
});

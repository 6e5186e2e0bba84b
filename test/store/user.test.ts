import { userInfo } from "node:os";
import { describe, expect, it } from "vitest";
import { firstAddress } from "../../src/header/address-parser.ts";
import { User } from "../../src/store/user.ts";
import { Home } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

const { username } = userInfo();

function homeWith(profile: string) {
  const home = new Home();
  home.write(".mh_profile", `Path: Mail\nWelcome: disable\n${profile}\n`);
  home.env.MHMTSCONF = home.write("mts.conf", "localname: box\nlocaldomain: example.org\n");
  return home;
}

describe("the user's identity", () => {
  it("is made from the signature and mts.conf", () => {
    const home = homeWith("Signature: Ana J. Lima");
    expect(new User(home.store()).mailbox).toBe(`"Ana J. Lima" <${username}@box.example.org>`);
    home.env.SIGNATURE = "Ana\nBcc: x";
    expect(new User(home.store()).name).toBe('"Ana Bcc: x"');
  });

  it("does not claim an address that only ends like the Local-Mailbox", () => {
    const identity = new User(homeWith("Local-Mailbox: Ana <ana@example.org>").store());
    expect(identity.isMine(firstAddress("ANA@Example.org"))).toBe(true);
    expect(identity.isMine(firstAddress("diana@example.org"))).toBe(false);
  });

  it("names a bad alternate mailbox, and uses the rest", () => {
    const store = homeWith("Alternate-Mailboxes: a b, ana@*").store();
    const warnings: string[] = [];
    store.onWarning = (warning) => warnings.push(warning);
    expect(new User(store).isMine(firstAddress("ana@anywhere"))).toBe(true);
    expect(warnings).toEqual([expect.stringMatching(/\.mh_profile:3: Alternate-Mailboxes: ignoring "a b"/)]);
  });
});

describeWith(["nmh"], "the user's identity, beside nmh", () => {
  const addresses = [
    ...["", "@box.example.org", "@BOX.example.org.net", "@box", "@elsewhere"].map((host) => username + host),
    ..."t t@e T@E t@x tx@e t@xe t@ex e!t g:;".split(" "),
  ];

  it.each([
    "Signature: Ana",
    'Signature: Lima, "Ana" B',
    "Local-Mailbox: Ana <t@e>",
    ...["t", "t@e", "t*@e", "*x@*e", "t@e*", "*T*@*E*", "*@e, q", "e!t"].map(
      (list) => `Alternate-Mailboxes: ${list}`,
    ),
  ])("agrees given %s", (profile) => {
    const home = homeWith(profile);
    const identity = new User(home.store());
    const format = "%(me)|%(myname)|%(myhost)|%(localmbox)|%{text} %<(mymbox{text})true%|false%>";
    const facts = [identity.login, identity.name, identity.host, identity.mailbox].join("|");
    const ours = addresses.map(
      (address) => `${facts}|${address} ${identity.isMine(firstAddress(address))}\n`,
    );
    expect(ours.join("")).toBe(
      home.nmh(["fmttest", "-raw", "-width", "300", "-format", format, ...addresses]).out,
    );
  });
});

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { findLogin } from "../../../src/net/auth/credentials.ts";
import { LoginNeeded } from "../../../src/net/auth/login.ts";
import { parseNetrc } from "../../../src/net/auth/netrc.ts";
import { Home } from "../../support/home.ts";

const host = "mail.example.org";

function prompterWith(...answers: string[]) {
  return { ask: async () => answers.shift(), lendTerminal: (work) => work() };
}

describe("findLogin", () => {
  it("picks the .netrc entry by host and user, past comments and macros", async () => {
    const home = new Home();
    const lines = [
      `# machine ${host} login ana password commented`,
      `macdef init\r\nmachine ${host} login ana password macro\r\n`,
      "machine MAIL.example.org login ana password first",
      `machine ${host}\r\n  login bob\r\n  password #second`,
      "default login guest password any",
    ];
    home.write(".netrc", `\ufeff${lines.join("\r\n")}`, 0o600);
    const find = (request) => findLogin(home.store(), { host, ...request });
    expect(await find({})).toMatchObject({ user: "ana", secret: "first" });
    expect(await find({ user: "bob" })).toMatchObject({ secret: "#second" });
    expect(await find({ host: "other.example" })).toMatchObject({ user: "guest", secret: "any" });
    await expect(find({ user: "carl" })).rejects.toThrow(LoginNeeded);
  });

  it("refuses a password that others can read, unless the profile waives that", async () => {
    const find = (method: string) => {
      const home = new Home(`credentials: ${method}:logins`);
      home.write("Mail/logins", `machine ${host} login ana password pw`, 0o644);
      return findLogin(home.store(), { host });
    };
    await expect(find("file")).rejects.toThrow("chmod 600");
    expect(await find("file-nopermcheck")).toMatchObject({ secret: "pw" });
    await expect(find("vault")).rejects.toThrow(/\.mh_profile:\d+: credentials: expected/);
  });

  it("runs the host's command once for a password, and each time for a token", async () => {
    const home = new Home(
      `Password-Command: false\nPassword-Command-${host}: echo "$TMH_USER $$"; echo more`,
    );
    const secret = async (mechanism?: string) =>
      (await findLogin(home.store(), { host, user: "a;b", mechanism })).secret;
    expect(await secret()).toMatch(/^a;b \d+$/);
    expect(await secret()).toBe(await secret());
    expect(await secret("XOAUTH2")).not.toBe(await secret("XOAUTH2"));
    await expect(findLogin(home.store(), { host: "other" })).rejects.toThrow(
      "Password-Command: it exited with status 1",
    );
  });

  it("remembers a typed password, for polls too, until the server refuses it", async () => {
    const store = new Home().store();
    const request = { host, user: "ana", prompter: prompterWith("wrong", "right") };
    const first = await findLogin(store, request);
    expect(await findLogin(store, { host, user: "ana" })).toMatchObject({ secret: "wrong" });
    first.forget();
    expect(await findLogin(store, request)).toMatchObject({ secret: "right" });
  });
});

it("parseNetrc gives back any quoted password", () => {
  const property = fc.property(fc.string(), (password) => {
    const quoted = `"${password.replace(/["\\]/g, "\\$&")}"`;
    expect(parseNetrc(`machine m password ${quoted} login l`)).toEqual([
      { machine: "m", password, login: "l" },
    ]);
  });
  fc.assert(property);
});

it.each([
  ["password right # from March", "right"],
  ["password right # the password wrong is old\n", "right"],
  ["password right #default login x\n", "right"],
  ['# it\'s a "quote\npassword right # "another\n', "right"],
  ["password #right # comment", "#right"],
  ["password a#b", "a#b"],
])("parseNetrc reads the comment in %j", (text, password) => {
  expect(parseNetrc(`machine m ${text}\nlogin l`)).toEqual([{ machine: "m", password, login: "l" }]);
});

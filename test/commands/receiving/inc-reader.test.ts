import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { describe, expect, it, onTestFinished } from "vitest";
import { Cancelled } from "../../../src/base/errors.ts";
import { Pacer } from "../../../src/base/pacer.ts";
import { runCommand } from "../../../src/commands/core/run.ts";
import { inc } from "../../../src/commands/receiving/inc.ts";
import { Home, mail } from "../../support/home.ts";
import { contents, mbox, numbered, unseen } from "../../support/receiving.ts";

function withSpool(messages: string[], profile = "") {
  const home = new Home(profile);
  home.env.MAILDROP = home.write("spool", mbox(messages));
  home.write(".netrc", "machine 127.0.0.1 login ana password secret\n", 0o600);
  return home;
}

/** Runs inc as the reader's poll does, and returns all that it said. */
async function poll(home: Home, pacer = new Pacer()) {
  const said: string[] = [];
  const say = (text: string) => said.push(text);
  const context = {
    store: home.store(),
    out: { write: say, columns: 80 },
    pacer,
    warn: say,
    interactive: false,
    view: { announce: say },
  };
  await runCommand(context as never, "inc", inc, []);
  return said;
}

/** A loopback server that says its lines, one for each that it hears, and then nothing. */
async function scriptedServer(lines: string[], onSilence = () => {}) {
  const heard: string[] = [];
  const server = createServer((socket) => {
    const answer = () => (lines.length > 0 ? socket.write(`${lines.shift()}\r\n`) : onSilence());
    socket.on("error", () => {}).on("data", (bytes) => heard.push(`${bytes}`) && answer());
    answer();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { port: (server.address() as AddressInfo).port, heard };
}

describe("inc in the reader", () => {
  it("only announces, and moves neither cur nor the folder", async () => {
    const home = withSpool(numbered(3)).folder("inbox", [mail()], "cur: 1\n");
    home.write("Mail/context", "Current-Folder: drafts\n");
    expect(await poll(home)).toEqual(["3 new messages in +inbox."]);
    expect(home.read("Mail/inbox/.mh_sequences")).toBe("cur: 1\nunseen: 2-4\n");
    expect(home.read("Mail/context")).toBe("Current-Folder: drafts\n");
    expect(await poll(home)).toEqual([]);
  });

  it("fails in one line that also says what came, and asks for no password", async () => {
    const home = withSpool([mail()], "Account-work: imaps://bob@127.0.0.1:1");
    await expect(poll(home)).rejects.toThrow(/^work: .*needs a password.*\. 1 new message in \+inbox\.$/);
  });

  it("can be stopped part of the way, and then finishes with no duplicates", async () => {
    const home = withSpool(numbered(500));
    const stop = new AbortController();
    const pacer = new Pacer(stop.signal, ({ done }) => done > 1000 && stop.abort());
    await expect(poll(home, pacer)).rejects.toThrow(Cancelled);
    expect(unseen(home)).toBe(`1-${home.numbers("inbox").length}`);
    await poll(home);
    expect(contents(home)).toEqual(numbered(500));
  });

  it("can be stopped while it waits for the spool's lock", async () => {
    const home = withSpool([mail()]);
    home.write("spool.lock", `${process.pid}\n`);
    await expect(poll(home, new Pacer(AbortSignal.timeout(100)))).rejects.toThrow(Cancelled);
    expect(home.read("spool")).toBe(mbox([mail()]));
  });

  it.each(["imap", "imaps", "pop3", "pop3s"])(
    "can be stopped while a %s server is silent",
    async (scheme) => {
      const stop = new AbortController();
      const { port } = await scriptedServer([], () => stop.abort());
      const home = withSpool([], `Account-a: ${scheme}://ana@127.0.0.1:${port}\nServer-Timeout: 1h`);
      await expect(poll(home, new Pacer(stop.signal))).rejects.toThrow(Cancelled);
    },
  );

  it.each([
    ["imap", ["* OK [CAPABILITY IMAP4rev1 AUTH=PLAIN] hello"], "it does not offer TLS"],
    ["pop3", ["+OK hello", "-ERR what?"], "it does not offer TLS"],
    ["pop3", ["220 smtp.example.org"], "it is not a POP3 server"],
  ])("sends no password to a %s server that says %j", async (scheme, lines, cause) => {
    const { port, heard } = await scriptedServer([...lines]);
    const home = withSpool([], `Account-a: ${scheme}://ana@127.0.0.1:${port}`);
    await expect(poll(home)).rejects.toThrow(cause);
    expect(heard.join("")).toMatch(/^(STLS\r\n)?$/);
  });
});

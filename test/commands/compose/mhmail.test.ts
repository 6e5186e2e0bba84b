import { readdirSync, rmSync } from "node:fs";
import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { Home, mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { Session } from "../../support/session.ts";
import { startSmtpServer } from "../../support/smtp-server.ts";

function sessionWithInput(home: Home, text: string) {
  return new Session(home, {
    async *input() {
      yield Buffer.from(text);
    },
  });
}

describeWith(["nmh"], "mhmail -nosend prints nmh's draft", () => {
  it.each([
    "a@b c@d -cc e@f -subject s g@h -to i@j -headerfield X-A:b -attach a.txt",
    "-t a@b -f me@x -b text -c e@f -su s",
    "a@b -cc e@f -resent",
  ])("for %s", async (line) => {
    const home = new Home();
    const env = { PATH: `/usr/bin/mh:${process.env.PATH}` };
    const theirs = home.nmh(["mhmail", ...line.split(" "), "-nosend"], { input: mail(), env });
    expect(await sessionWithInput(home, mail()).must(`mhmail ${line} -nosend`)).toBe(theirs.out);
  });
});

it("sends with no profile, and takes nothing in its text for an instruction", async () => {
  const server = await startSmtpServer();
  const home = new Home();
  rmSync(home.path(".mh_profile"));
  rmSync(home.path("Mail"), { recursive: true });
  const words = [
    "mhmail",
    "ana@example.org",
    "-from",
    "cron@example.org",
    "-subject",
    "Café\nBcc: ben@example.org",
  ];
  const input = "Cc: ben@example.org\n#text/plain /etc/hostname\n";
  const { done } = home.start(TMH, [...words, ...server.switches.split(" ")], { input });
  expect(await done).toMatchObject({ status: 0, err: "" });
  const [{ to, raw }] = server.deliveries;
  expect(to).toEqual(["ana@example.org"]);
  expect(await simpleParser(raw)).toMatchObject({ subject: "Café Bcc: ben@example.org", text: input });
  expect(readdirSync(home.dir)).toEqual([]);
});

it("refuses empty input, and sends a whole message on", async () => {
  const server = await startSmtpServer();
  const home = new Home(`send: ${server.switches}\n`);
  expect((await new Session(home).run("mhmail ben@example.org")).err).toContain("empty message not sent");
  await sessionWithInput(home, mail()).must("mhmail ben@example.org -resent");
  expect(server.deliveries.map(({ to }) => to)).toEqual([["ben@example.org"]]);
  expect(`${server.deliveries[0].raw}`.replaceAll("\r", "")).toMatch(
    /^Resent-To: ben.*Budget review\n\nHello.\n$/s,
  );
});

it.each([
  ["", "-xzOf", /type=tar; x-conversions=gzip\s+\(extract with gzip -cd \| tar xvpf -\)/],
  ["-none", "-xOf", /type=tar\s+\(extract with cat/],
])("sendfiles %s sends an archive that tar reads", async (method, tarOptions, type) => {
  const server = await startSmtpServer();
  const home = new Home(`send: ${server.switches}\n`);
  home.write("papers/one two.txt", "first\n");
  const session = new Session(home);
  expect((await session.run("sendfiles ana@example.org Papers /no/such")).status).toBe(1);
  await session.must(`sendfiles ${method} ana@example.org Papers ${home.path("papers")}`);
  const [{ raw }, ...others] = server.deliveries;
  const { subject, attachments } = await simpleParser(raw);
  expect([subject, others]).toEqual(["Papers", []]);
  expect(`${raw}`.replace(/\r\n\s+/g, " ")).toMatch(type);
  expect(home.run("tar", [tarOptions, home.write("got", attachments[0].content)]).out).toBe("first\n");
});

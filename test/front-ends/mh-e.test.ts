import { readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { Home, mail, TMH } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { startSmtpServer } from "../support/smtp-server.ts";

const LINKS = ".local/lib/tmh";

it("makes a link for each command, and changes nothing else", () => {
  const home = new Home();
  home.write("bin/scan", "mine");
  symlinkSync("/moved/away/bin/tmh", home.path("bin/show"));
  const before = readdirSync(home.dir, { recursive: true }).filter((path) => !path.startsWith("bin"));
  expect(home.tmh(["install-mh", "-links", "bin"])).toMatchObject({
    status: 1,
    err: "install-mh: bin/scan is another program, and was left as it is\n",
  });
  expect([home.read("bin/scan"), readlinkSync(home.path("bin/show"))]).toEqual(["mine", TMH]);
  expect(readdirSync(home.path("bin"))).toEqual(expect.arrayContaining(["inc", "mhl", "install-mh"]));
  expect(readdirSync(home.path("bin")).filter((name) => name === "find" || name === "sync")).toEqual([]);
  expect(readdirSync(home.dir, { recursive: true }).filter((path) => !path.startsWith("bin"))).toEqual(
    before,
  );
});

describeWith(["emacs-nox"], "MH-E", () => {
  it("lists, takes in, shows, files, searches, answers, forwards and sends mail, with no nmh", async () => {
    const server = await startSmtpServer();
    const home = new Home(`send: ${server.switches}\n`);
    home.folder("inbox", [mail(), mail({ Subject: "Other" })]).folder("archive", []);
    const MAILDROP = home.write("spool", `From ana Mon Mar  2 14:10:00 2020\n${mail({ Subject: "Fresh" })}`);
    expect(home.tmh(["install-mh", "-links", LINKS]).status).toBe(0);

    const script = join(import.meta.dirname, "mh-e-day.el");
    const { status, err } = await home.start("emacs", ["-Q", "--batch", "-l", script], { env: { MAILDROP } })
      .done;
    expect(status, err).toBe(0);
    const subjects = (name: string) =>
      home
        .read(`seen/${name}`)
        .match(/\w[\w ]*?(?=<<)/g)
        ?.map((text) => text.split("  ").at(-1)?.trim());
    expect(home.read("seen/variant")).toBe(`nmh 1.8-compatible\n${home.path(LINKS)}\n`);
    expect(["list", "inc", "narrowed", "search", "end"].map(subjects)).toEqual([
      ["Budget review", "Other"],
      ["Budget review", "Other", "Fresh"],
      ["Budget review"],
      ["Fresh"],
      ["Budget review"],
    ]);
    expect(home.read("seen/show")).toContain("Subject: Budget review\n\nHello.");
    expect(home.read("Mail/archive/1")).toContain("Subject: Other");
    expect(home.read("Mail/inbox/1")).toMatch(/^Resent: .*^Forwarded: .*^Replied: /ms);

    expect(server.deliveries.map(({ to }) => `${to}`.split("@")[0])).toEqual([
      "ana",
      "ben",
      "cora",
      "dan",
      "eve",
    ]);
    const [reply, byMml, byMhbuild, resent, fresh] = server.deliveries.map(({ raw }) => `${raw}`);
    expect(reply).toMatch(/Subject: Re: Budget review.*> Hello\..*My answer\./s);
    expect(byMml).toMatch(/message\/rfc822.*Subject: Budget review/s);
    expect(byMhbuild).toMatch(/message\/rfc822.*Subject: Fresh/s);
    expect(resent).toMatch(/Resent-To: dan@example.org.*Subject: Budget review/s);
    expect((await simpleParser(fresh)).text).toBe("Written in Emacs, café.\n");
  }, 180_000);
});

import { simpleParser } from "mailparser";
import { expect, it } from "vitest";
import { makeCertificate } from "../support/certificate.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { ReaderTerminal } from "../support/reader.ts";
import { ACCOUNT, startSmtpServer } from "../support/smtp-server.ts";

const ORIGINAL = mail(
  { Cc: "Ravi <ravi@example.net>", "Message-ID": "<1@example.org>", "Content-Transfer-Encoding": "base64" },
  `${Buffer.from("Grüße aus Köln\n").toString("base64")}\n`,
);

/** An editor that needs a terminal: it adds the line that is typed to it. */
function homeWithEditor(profile = "", original = ORIGINAL) {
  const home = new Home(profile).folder("inbox", [original]).folder("outbox", []);
  home.env.VISUAL = home.script(
    "editor",
    'test -t 0 -a -t 1 || exit 9; printf "Editing: "; read line; echo "$line" >> "$1"',
  );
  return home;
}

async function write(reader: ReaderTerminal, key: string, line: string) {
  reader.type(key);
  await reader.waitFor(/Editing:\s*$/);
  await reader.press(`${line}\r`, "s send");
}

describeWith(["openssl"], "replying", () => {
  it("goes from r, through the editor and an attachment, to a real server", async () => {
    const { key, cert, trustingEnv } = makeCertificate();
    const server = await startSmtpServer({ key, cert });
    const home = homeWithEditor(`send: ${server.switches} -tls -sasl -user ${ACCOUNT.user}\n`);
    home.write("files/Übersicht 1.csv", "a,b\n");
    const reader = await ReaderTerminal.open(home, [], { env: trustingEnv });

    await write(reader, "r", "The figures are attached.");
    expect(reader.text()).toContain("mentions an attachment, but there is none");
    await reader.press("afi\t\t", "Attach: files/Übersicht 1.csv");
    await reader.press("\r", "Übersicht 1.csv  4B");
    expect(reader.text()).not.toContain("mentions an attachment");

    await reader.press("s", "Password");
    await reader.press("wrong\r", /Wrong\s+password[\s\S]*s send/);
    expect(home.read("Mail/inbox/1")).toBe(ORIGINAL);
    await reader.press("s", "Password for");
    await reader.press(`${ACCOUNT.password}\r`, "Sent to ana@example.org.");

    const [delivery] = server.deliveries;
    expect(server.deliveries).toMatchObject([{ to: ["ana@example.org"], secure: true }]);
    for (const copy of [delivery.raw, home.read("Mail/outbox/1")]) {
      const parsed = await simpleParser(copy);
      expect(parsed).toMatchObject({ subject: "Re: Budget review", inReplyTo: "<1@example.org>" });
      expect(parsed.text).toContain("> Grüße aus Köln\nThe figures are attached.");
      expect(parsed.attachments.map(({ filename }) => filename)).toEqual(["Übersicht 1.csv"]);
      expect(parsed.attachments[0].content.toString().trim()).toBe("a,b");
    }
    expect(home.read("Mail/inbox/1")).toMatch(/^Replied: /);
    expect(home.numbers("drafts")).toEqual([]);
    await reader.waitFor(/1 - /);
  });
});

it("builds R from the user's own template, keeps the draft, and resumes and discards it", async () => {
  const home = homeWithEditor();
  home.write(
    "Mail/replgroupcomps",
    "%(lit)%(formataddr{from})%(formataddr{cc})%(void(width))%(putaddr To: )\nSubject: Mine\n--------\n",
  );
  const reader = await ReaderTerminal.open(home);
  await write(reader, "R", "First.");
  expect(reader.text()).toMatch(/To: +Ana Lima <ana@example.org>\n +Ravi <ravi@example.net>\n Subject: Mine/);
  await reader.press("q", "e resumes it.");
  expect(reader.cursorLine()).toContain("Budget review");
  expect(home.read("Mail/drafts/1")).toContain("> Grüße aus Köln\nFirst.\n");

  await write(reader, "e", "Second.");
  expect(reader.text()).toContain("First.\n Second.");
  await reader.press("dy", "Discarded");
  expect(home.numbers("drafts")).toEqual([]);
});

it("leaves the quote out if the profile says so", async () => {
  const home = homeWithEditor("repl: -noformat\n");
  await write(await ReaderTerminal.open(home), "r", "Short.");
  expect(home.read("Mail/drafts/1")).not.toContain("Köln");
});

it("forwards with the original's attachments, warns of no recipient, and detaches", async () => {
  const body = '--b\n\nSee it.\n--b\nContent-Type: application/pdf; name="a.pdf"\n\nPDF\n--b--\n';
  const home = homeWithEditor("", mail({ "Content-Type": "multipart/mixed; boundary=b" }, body));
  const reader = await ReaderTerminal.open(home);
  await write(reader, "f\r", "For you.");
  expect(reader.text()).toMatch(/There is no recipient[\s\S]*Attach: /);
  reader.type("x");
  await reader.waitUntilGone("Attach:");
});

it("comes back intact, with the draft kept, from an editor that dies", async () => {
  const home = homeWithEditor();
  const reader = await ReaderTerminal.open(home, [], {
    env: { VISUAL: home.script("dying", 'echo half >> "$1"; kill -9 $$') },
  });
  await reader.press("m\r\r", "SIGKILL");
  expect(home.read("Mail/drafts/1")).toContain("half");
  expect(reader.text()).toContain("The draft is kept");
});

it("lets a sendproc ask a question, and shows why it failed", async () => {
  const home = homeWithEditor("sendproc: ./careful\n");
  home.script("careful", 'printf "Really? "; read answer; test "$answer" = y || { echo Declined; exit 1; }');
  const reader = await ReaderTerminal.open(home);
  await write(reader, "r", "Yes.");
  await reader.press("s", "Really?");
  await reader.press("n\r", /Declined\nPress any key/);
  await reader.press(" ", "exited with status 1");
  await reader.press("s", () => reader.text().split("Really?").length === 3);
  await reader.press("y\r", "Sent by ./careful.");
});

it("keeps a poll's news off the review screen, where it would hide what became of a send", async () => {
  const home = homeWithEditor("Poll-Interval: 1s\nsend: -mts sendmail/pipe -sendmail ./failing\n");
  home.script("failing", "cat > /dev/null; exit 65");
  const reader = await ReaderTerminal.open(home, [], { env: { MAILDROP: home.write("drop", "") } });
  await write(reader, "r", "Yes.");
  await reader.press("s", /status 65[\s\S]*s send/);
  // The second delivery shows that the first poll has had its say.
  for (const count of [2, 3]) {
    home.write("drop", `From ana Mon Mar  2 14:10:00 2020\n${mail({ Subject: `New ${count}` })}\n`);
    await reader.waitFor(() => home.numbers("inbox").length === count && home.read("drop") === "");
  }
  expect(reader.text()).toContain("status 65");
  expect(reader.text()).not.toContain("new message");
});

it("asks for To and Subject, changes the header on the review screen, and offers the kept drafts", async () => {
  const home = homeWithEditor("Aliasfile: aliases\nIdentity-work: Dana <dana@work.example>\n");
  home.write("Mail/aliases", "ravi: Ravi Menon <ravi@example.net>\n");
  const reader = await ReaderTerminal.open(home);
  await reader.press("mrav\t", "To: Ravi Menon");
  await reader.press("\r", "Subject:");
  await write(reader, "Lunch\r", "Noon?");
  expect(reader.text()).toMatch(/To: +Ravi Menon <ravi@example.net>\n[\s\S]*Subject: Lunch/);
  await reader.press("bkim@x.example\r", /Bcc: +kim@x.example/);
  await reader.press("u today\r", "Subject: Lunch today");
  await reader.press("f\r", /From: +Dana/);
  await reader.press("?", "change Bcc");
  await reader.press("qq", "e resumes it.");

  await write(reader, "r", "Yes.");
  await reader.press("qe", /Re: Budget review\n.*Lunch today/);
  await write(reader, "j\r", "Or one?");
  expect(reader.text()).toContain("Noon?\n Or one?");
});

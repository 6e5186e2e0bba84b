import { chmodSync, existsSync, readdirSync, rmSync } from "node:fs";
import { userInfo } from "node:os";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Header } from "../../../src/header/fields.ts";
import { followRules } from "../../../src/mail/rules/follow.ts";
import { parseRules, wordsOf } from "../../../src/mail/rules/rule-file.ts";
import { Home, mail, TMH } from "../../support/home.ts";
import { startOddImap, startOddPop3 } from "../../support/odd-servers.ts";
import { describeWith } from "../../support/packages.ts";
import { contents, ENVELOPE, mbox, numbered, unseen } from "../../support/receiving.ts";

function withRules(rules: string | ((home: Home) => string), profile = "") {
  const home = new Home(profile);
  home.env.MAILDROP = home.path("drop");
  const path = home.write(".maildelivery", typeof rules === "string" ? rules : rules(home), 0o600);
  const files = ["-maildelivery", path, "-mailbox", home.path("drop")];
  const slocal = (input = mail(), ...words: string[]) => home.tmh(["slocal", ...files, ...words], { input });
  return { home, files, slocal };
}

describeWith(["nmh"], "beside nmh", () => {
  it("follows the same rules, whatever their order", async () => {
    const rule = fc.tuple(
      fc.constantFrom(
        "* -",
        "default -",
        "Subject BUDGET",
        "subject other",
        "Cc x",
        "source ana@",
        "addr me",
      ),
      fc.constantFrom("/bin/true", "/bin/false"),
      fc.constantFrom("A", "R", "?", "N", "n"),
    );
    const { home, files } = withRules("");
    const envelope = { sender: "ana@example.org", address: "me", info: "" };
    const property = fc.asyncProperty(fc.array(rule, { maxLength: 7 }), async (lines) => {
      const text = lines
        .map(([test, program, result], line) => `${test} pipe ${result} "${program} ${line}"\n`)
        .join("");
      home.write(".maildelivery", text);
      const { out } = home.nmh(["slocal", ...files, "-verbose", "-addr", "me"], { input: ENVELOPE + mail() });
      const ran: string[] = [];
      const act = async ({ argument }) => ran.push(argument) > 0 && argument.includes("true");
      const isDelivered = await followRules(
        parseRules(text, "").rules,
        new Header(Buffer.from(mail())),
        envelope,
        act,
      );
      expect([ran, isDelivered]).toEqual([
        out.match(/\/bin\/\w+ \d/g) ?? [],
        !out.includes("standard mail spool"),
      ]);
    });
    await fc.assert(property, { numRuns: 80, seed: 2 });
  });

  it.each([[""], [ENVELOPE]])("slocal writes and says the same after %j", (envelope) => {
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const { home, files } = withRules(
        ({
          dir,
        }) => `# A comment\nTo,TEST@,mmdf,R,${dir}/packed\n* - | R "cat > ${dir}/piped; echo $(size) $(info) >> ${dir}/piped"
          \n* - ^ A "/bin/false now"\n`,
      );
      const input = envelope + mail({}, "From here\n");
      const { out, status } = home[program](["slocal", ...files, "-verbose", "-info", "extra"], { input });
      const texts = [out, home.read("packed"), home.read("piped"), home.read("drop").replace(/^From .*/, "")];
      return [
        status,
        texts.map((text) => text.replaceAll(home.dir, "~").replace(/(?<=Delivery-Date: ).*/, "")),
      ];
    });
    expect(ours).toEqual(theirs);
  });

  it.each(["-mbox", "-mmdf"])("rcvpack %s writes the same", (format) => {
    const home = new Home();
    const input = (format === "-mbox" ? ENVELOPE : "") + mail({}, "From here\n");
    for (const program of ["tmh", "nmh", "tmh", "nmh"] as const)
      home[program](["rcvpack", program, format], { input });
    expect(home.read("tmh")).toBe(home.read("nmh"));
  });
});

describe("slocal", () => {
  it("files in a folder by a decoded field, and runs the add-hook", () => {
    const { home, slocal } = withRules(
      '\ufeffSUBJECT "café au" + A lists/cafe\r\n',
      "add-hook: echo >>hooked",
    );
    const message = mail({ Subject: "=?utf-8?q?CAF=C3=89?=\n au lait" });
    expect(slocal(message)).toEqual({ out: "", err: "", status: 0 });
    expect([contents(home, "lists/cafe"), unseen(home, "lists/cafe")]).toEqual([[message], "1"]);
    expect([home.read("hooked"), existsSync(home.path("drop"))]).toEqual([
      `${home.path("Mail/lists/cafe/1")}\n`,
      false,
    ]);
  });

  it("keeps values from the message as text, however the command quotes them", () => {
    const { home, slocal } =
      withRules(String.raw`* - pipe R "printf '%s\n' $(reply-to) '$(reply-to)' \"$(reply-to)\" >out"
* - pipe R "sh -c 'echo $(reply-to) >second'"
* - pipe R "echo echo $(reply-to) | $(echo sh) >piped"
* - qpipe R "touch $(sender)"`);
    const value = `"$(touch ran)" '; touch ran; ' \`touch ran\` * $(info)`;
    slocal(mail({ "Reply-To": value }), "-sender", "../-x");
    const word = home.read("piped");
    expect(word).toMatch(/^_+touch_ran_\w+\n$/);
    expect([home.read("out"), home.read("second")]).toEqual([word.repeat(3), word]);
    expect(readdirSync(home.dir).filter((name) => /ran|-x/.test(name))).toEqual(["_._-x"]);
  });

  it.each([
    'pipe R "$(sender) $(reply-to)"',
    'pipe R "echo $(address) ran | sh"',
    'pipe R "env $(sender) ran"',
    'qpipe R "$(sender) $(reply-to)"',
  ])("never runs a command that mail names in %s", (rule) => {
    const { home, slocal } = withRules(`* - ${rule}`);
    slocal(mail({ From: "ran" }), "-sender", "touch", "-addr", "touch");
    expect(existsSync(home.path("ran"))).toBe(false);
    expect(home.read("drop")).toContain("From: ran");
  });

  it("gives a command the user's login as it is, even if a program has that name", () => {
    const { home, slocal } = withRules('* - pipe R "echo $(address) >out"');
    const { username } = userInfo();
    home.script(`bin/${username}`, "");
    home.env.PATH += `:${home.path("bin")}`;
    slocal(mail());
    expect(home.read("out")).toBe(`${username}\n`);
  });

  it.each([
    ["touch", "touch@localhost"],
    ["eval", "eval@localhost"],
    ["PATH=x", "PATH=x@localhost"],
    ["MAILER-DAEMON", "MAILER-DAEMON"],
    ["touch@example.org", "touch@example.org"],
  ])("gives a command the sender %s as %s", (sender, value) => {
    const { home, slocal } = withRules('* - pipe R "echo $(sender) >out"');
    slocal(mail(), "-sender", sender);
    expect(home.read("out")).toBe(`${value}\n`);
  });

  it("gives a command the bare address to reply to", () => {
    const { home, slocal } = withRules('* - pipe R "echo $(reply-to) >out"');
    slocal(mail({ From: "Lima, Ana <ana+x@example.org>" }));
    expect(home.read("out")).toBe("ana+x@example.org\n");
  });

  it.each([
    ["* - pipe A cat >> saved", '">>" follows the fifth word'],
    ["* - destroy A - select 00:00 23:59", '"select" is not supported'],
  ])("reports %s, in doctor too, and keeps the message", (line, problem) => {
    const { home, slocal } = withRules(`To nobody destroy A - # a comment\n${line}`);
    expect(slocal().err).toMatch(new RegExp(`^[^\\n]*:2: ${problem}[^\\n]*\\n$`));
    expect(home.read("drop")).toContain(mail());
    expect(home.tmh(["doctor"]).out).toMatch(new RegExp(`PROBLEM +rules .*:2: ${problem}`));
  });

  it("leaves the message in the mail drop when rules fail, and fails if that fails too", () => {
    const { home, slocal } = withRules(
      "* - folder A /dev/null/x\n* - file A no/such\n* - ^ A nonesuch\nbad\n* - shred A x",
    );
    const { err, status } = slocal(ENVELOPE + mail());
    expect([status, err]).toEqual([
      0,
      expect.stringMatching(/:4: expected five words.*\n.*:5: "shred" is no action/),
    ]);
    expect(home.read("drop").replace(/Delivery-Date: .*\n/, "")).toBe(mbox([mail()]));
    expect(slocal(mail(), "-mailbox", "/dev/null/x").status).toBe(1);
  });

  it("delivers to the mail drop for a user with no profile, also when several run at once", async () => {
    const home = new Home();
    for (const name of [".mh_profile", "Mail"]) rmSync(home.path(name), { recursive: true });
    const runs = numbered(4).map((input) => home.start(TMH, ["slocal", "-mailbox", "drop"], { input }).done);
    expect(await Promise.all(runs)).toEqual(Array(4).fill({ out: "", err: "", status: 0 }));
    for (const message of numbered(4)) expect(home.read("drop")).toContain(message);
  });

  it("uses no rules that others can change", () => {
    const { home, slocal } = withRules("* - destroy A -");
    chmodSync(home.path(".maildelivery"), 0o620);
    expect(slocal().err).toContain("chmod go-w");
    expect(home.read("drop")).toContain(mail());
  });

  it("says with -dryrun what would happen, and does nothing", () => {
    const { home, slocal } = withRules('From ana folder R a\n* - pipe R "touch ran"');
    const before = readdirSync(home.dir, { recursive: true });
    const { out } = slocal(mail({ "Message-ID": "<1@x>" }), "-dryrun", "-suppressdup");
    expect(out.replaceAll(home.dir, "~").split("\n")).toEqual([
      '~/.maildelivery:1: would deliver to folder "a"',
      '~/.maildelivery:2: would deliver to pipe "touch ran"',
      "(delivering to standard mail spool)",
      'the mail drop: would deliver to file "~/drop" (mbox style)',
      "",
    ]);
    expect(readdirSync(home.dir, { recursive: true })).toEqual(before);
  });

  it("drops a duplicate only of a message that was delivered", () => {
    const { home, slocal } = withRules("");
    const message = mail({ "Message-ID": "<1@x>" });
    expect(slocal(message, "-suppressdup", "-mailbox", "/dev/null/x").status).toBe(1);
    slocal(message, "-suppressdup");
    expect(slocal(message, "-suppressdup", "-verbose").out).toContain("already received on");
    expect(home.read("drop").match(/^From /gm)).toHaveLength(1);
  });
});

it("reads back any quoted words", () => {
  const property = fc.property(fc.array(fc.string().filter((word) => !word.endsWith("\\"))), (words) => {
    expect(wordsOf(words.map((word) => `"${word.replaceAll('"', '\\"')}"`).join(", "))).toEqual(words);
  });
  fc.assert(property, { seed: 3 });
});

describe("inc -rules", () => {
  const about = (Subject: string) => mail({ Subject });

  it("sends lists to their folders, and keeps in the inbox what no rule delivers", () => {
    const { home } = withRules(`Subject list folder A lists\nSubject both + R lists\nSubject spam destroy A -
Subject broken pipe A false\nSubject piped | A "/gone/rcvstore +piped"\nSubject plain > ? drop`);
    const [list, both, spam, broken, piped, plain] = ["list", "both", "spam", "broken", "piped", "plain"].map(
      about,
    );
    home.write("drop", mbox([list, both, spam, broken, piped, plain]));
    const { out, err, status } = home.tmh(["inc", "-rules", "-format", "%(msg) %{subject}"]);
    expect([status, err]).toEqual([0, `inc: ${home.path(".maildelivery")}:4: exited 1\n`]);
    expect(out).toBe(
      "Incorporating new mail into inbox...\n\n2 both\n4 broken\n6 plain\n\n" +
        "Incorporating new mail into lists...\n\n1 list\n2 both\nThe rules left 2 messages in no folder.\n",
    );
    expect([contents(home), unseen(home), home.read("Mail/inbox/,3")]).toEqual([
      [both, broken, plain],
      "2 4 6",
      spam,
    ]);
    expect([contents(home, "lists"), unseen(home, "lists"), contents(home, "piped")]).toEqual([
      [list, both],
      "1-2",
      [piped],
    ]);
    expect(home.read("drop")).toBe("");
  });

  it("follows an account's -rules, keeps the server's flags, and files each message once after a failure", async () => {
    const messages = ["list 1", "other", "list 2"].map(about);
    const server = await startOddPop3(messages);
    const imap = await startOddImap([about("list 3")]);
    imap.held[0].flags = "\\Seen \\Flagged";
    const accounts = `Account-a: ${server.url} -rules -truncate\nAccount-b: ${imap.url} -rules`;
    const { home } = withRules("Subject list folder A lists", `${accounts}\nPassword-Command: echo x`);
    server.oddities.body = (uid, text) => (uid === 3 ? new Error("No\r\nnonsense") : text);
    expect((await home.start(TMH, ["inc", "-account", "a"]).done).status).toBe(1);
    server.oddities.body = undefined;
    expect((await home.start(TMH, ["inc"]).done).err).toBe("");
    expect([contents(home), contents(home, "lists")]).toEqual([
      [messages[1]],
      [messages[0], messages[2], about("list 3")],
    ]);
    expect(home.read("Mail/lists/.mh_sequences")).toMatch(/unseen: 1-2\n/);
    expect(home.read("Mail/lists/.mh_sequences")).toMatch(/flagged: 3\n/);
  });
});

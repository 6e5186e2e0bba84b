import { renameSync } from "node:fs";
import { simpleParser } from "mailparser";
import { describe, expect, it } from "vitest";
import { mail, nmhPath, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { answer, draft, homeWith, SendmailHome } from "./support.ts";

function homeWithMail(profile = "", messages = [mail({ "Message-ID": "<1@example.org>" })]) {
  const home = new SendmailHome(profile);
  home.folder("inbox", messages);
  return home;
}

describe("What now?", () => {
  it("attaches, lists and detaches files, and goes on after a mistake", async () => {
    const home = homeWithMail();
    for (const name of ["a.txt", "b b.txt", "c.txt"]) home.write(`files/${name}`, name);
    const steps = [
      "cd files",
      "attach *.txt",
      "attach nosuch",
      "detach -n 1",
      "detach c.txt",
      "alist -n",
      "whom",
      "d",
      "s",
    ];
    const { out, err, status } = answer(home, "repl 1 -noedit", ...steps);
    expect(out).toMatch(/1\tb b.txt\n[\s\S]*ana at example.org\n[\s\S]*Options are:/);
    expect([status, err]).toEqual([
      0,
      `repl: unable to attach ${home.path("files/nosuch")}: No such file or directory\n`,
    ]);
    expect((await simpleParser(home.sent()[0].raw)).attachments.map(({ filename }) => filename)).toEqual([
      "b b.txt",
    ]);
  });

  it("keeps what was written when the editor dies", () => {
    const home = homeWithMail("Editor: ./editor");
    home.script("editor", 'echo "Half a thought" >> "$1"; kill -9 $$');
    const { err, status } = answer(home, "comp", "send");
    expect(err).toBe(
      `comp: ./editor was ended by SIGKILL\nThe draft is kept in ${home.path("Mail/drafts/1")}.\n`,
    );
    expect([status, home.sent()]).toEqual([1, []]);
    expect(home.read("Mail/drafts/1")).toContain("Half a thought");
  });

  it("moves on to the next editor, which can see the original", () => {
    const home = homeWithMail("Editor: true\ntrue-next: ./second");
    home.script("second", 'grep -h Subject "$editalt" @ >> "$1"');
    answer(home, "repl 1 -atfile", "edit", "quit");
    expect(home.read("Mail/drafts/1")).toMatch(/-\n(Subject: Budget review\n){2}$/);
    expect(home.has("@")).toBe(false);
  });

  it("asks before it replaces the one draft of a user with no draft folder", () => {
    const home = homeWithMail("Draft-Folder:");
    home.write("Mail/draft", "To: precious\n");
    expect(answer(home, "comp -noedit", "list").out).toMatch(/exists \(13 bytes\)[\s\S]*To: precious/);
    expect(home.read("Mail/draft")).toBe("To: precious\n");
    answer(home, "comp -noedit", "refile +kept", "quit -delete");
    expect([home.read("Mail/kept/1"), home.has("Mail/draft")]).toEqual(["To: precious\n", false]);
  });

  it("annotates only after a successful send, even of a draft that was kept", () => {
    const home = homeWithMail();
    const original = home.read("Mail/inbox/1");
    answer(home, "repl 1 -noedit -annotate", "send -sendmail /bin/false", "quit");
    expect(home.read("Mail/inbox/1")).toBe(original);
    home.folder("inbox", [mail({ Subject: "Newcomer" }), original]);
    expect(answer(home, "comp -use -noedit", "send")).toMatchObject({ status: 0, err: "" });
    expect(home.read("Mail/inbox/1")).not.toContain("Replied");
    expect(home.read("Mail/inbox/2")).toMatch(/^Replied: /);
    expect(home.read("Mail/context")).toBe("Current-Folder: inbox\n");
  });

  describe("with a kept draft", () => {
    const three = ["one", "two", "three"].map((Subject) => mail({ Subject }, `Text ${Subject}\n`));
    const annotated = (home: SendmailHome, field: string) =>
      home.numbers("inbox").filter((number) => home.read(`Mail/inbox/${number}`).startsWith(`${field}: `));

    it.each([["comp -use -noedit"], ["whatnow -noedit -draftmessage 1"], ["send -draftmessage 1"]])(
      "%s annotates what it forwards, after an editor that replaces the file and a pack",
      (resume) => {
        const home = homeWithMail("", three);
        home.script("editor", 'cp "$1" new; mv new "$1"');
        home.write("notes", "notes");
        answer(home, "forw 2-3 -annotate -to bob@x.example -editor ./editor", "attach notes", "quit");
        home.tmh(["rmm", "1"]);
        home.tmh(["folder", "-pack"]);
        home.write("Mail/inbox/3", mail({ Subject: "Newcomer" }));
        expect(answer(home, resume, "send")).toMatchObject({ status: 0, err: "" });
        expect(annotated(home, "Forwarded")).toEqual([1, 2]);
        expect(home.read("Mail/context")).not.toContain("Origin-");
      },
    );

    it.each([
      ["-annotate", [3]],
      ["-noannotate", []],
    ])("redistributes the same message under its new number, with %s", (annotate, expected) => {
      const home = homeWithMail("", three);
      answer(home, `dist 1 ${annotate} -to bob@x.example -noedit`, "quit");
      home.folder("inbox", three.toReversed());
      expect(answer(home, "comp -use -noedit", "send")).toMatchObject({ status: 0, err: "" });
      expect(home.sent()).toMatchObject([
        { to: ["bob@x.example"], text: expect.stringContaining("Text one") },
      ]);
      expect(annotated(home, "Resent")).toEqual(expected);
    });

    it("redistributes nothing once the message has gone", () => {
      const home = homeWithMail("", three);
      answer(home, "dist 1 -to bob@x.example -noedit", "quit");
      home.write("Mail/inbox/1", mail({ Subject: "Private" }));
      const { err, status } = answer(home, "send -draftmessage 1");
      expect(err).toMatch(/message 1, has left \+inbox\n.*run dist again/);
      expect([status, home.sent()]).toEqual([1, []]);
    });

    it("does not take another program's draft under the same number for it", () => {
      const home = homeWithMail("", three);
      answer(home, "dist 1 -to bob@x.example -noedit", "quit");
      const other = home.write("other", home.read("Mail/drafts/1").replace("bob@", "eve@"));
      renameSync(other, home.path("Mail/drafts/1"));
      expect(answer(home, "send -draftmessage 1").err).toContain("run dist again");
      expect(home.sent()).toEqual([]);
    });
  });

  it("does not annotate another message that took the original's place", () => {
    const home = homeWithMail();
    home.write("other", mail({ Subject: "Newcomer" }));
    home.script("editor", 'cp other "$editalt"');
    const { err, status } = answer(home, "repl 1 -annotate -editor ./editor", "send");
    expect([status, err]).toEqual([0, "repl: message 1 has left +inbox, so it was not annotated\n"]);
    expect(home.read("Mail/inbox/1")).toBe(home.read("other"));
  });

  it("annotates once when the sendproc runs send", () => {
    const home = homeWithMail("sendproc: ./wrapper");
    home.script("wrapper", `echo wrapped; exec ${TMH} send "$@"`);
    expect(answer(home, "repl 1 -noedit -annotate", "send").out).toContain("wrapped");
    expect(home.sent()).toHaveLength(1);
    expect(home.read("Mail/inbox/1").match(/^Replied:/gm)).toHaveLength(2);
  });

  it("gives a message that is written from an old one an identifier of its own", () => {
    const home = homeWithMail();
    answer(home, "comp +inbox 1 -noedit", "send");
    expect(home.sent()[0].text.match(/^(Message-ID|Date):.*/gm)).toEqual([
      expect.not.stringContaining("2020"),
      expect.not.stringContaining("<1@"),
    ]);
  });

  it("forwards with -mime the message as it was, with no need of mhbuild", () => {
    const home = homeWithMail();
    const original = home.read("Mail/inbox/1");
    home.script("editor", "echo other > Mail/inbox/1");
    expect(answer(home, "forw 1 -mime -to bob@x.example -editor ./editor", "mime", "send").status).toBe(0);
    expect(home.sent()[0].text).toContain(`filename="Budget review.eml"\n\n${original}`);
  });
});

describeWith(["nmh"], "What now? with nmh's programs", () => {
  it("lets mhbuild act on the user's directives, and not on forwarded ones", async () => {
    const home = homeWithMail(`buildmimeproc: ${nmhPath("mhbuild")}`, [mail({}, "#text/plain ./secret\n")]);
    home.write("secret", "private words\n");
    home.write("notes", "my notes\n");
    home.script("editor", 'echo "#text/plain {attachment} ./notes" >> "$1"');
    answer(home, "forw 1 -to bob@x.example -editor ./editor", "mime", "send");
    const [{ raw, text }] = home.sent();
    expect(text).toContain("\n#text/plain ./secret\n");
    expect(text).not.toContain("private words");
    expect((await simpleParser(raw)).attachments[0].content.toString()).toBe("my notes\n");
  });

  it("serves as the whatnowproc of nmh's dist", () => {
    const home = homeWithMail();
    const whatnowproc = home.script("ours", `exec ${TMH} whatnow`);
    home.nmh(["dist", "1", "-noedit", "-annotate", "-to", "bob@x.example", "-whatnowproc", whatnowproc], {
      input: "send\n",
    });
    expect(home.sent()[0].text).toMatch(/^Resent-From:[\s\S]*Subject: Budget review\n.*\n\nHello.\n$/);
    expect(home.read("Mail/inbox/1")).toMatch(/^Resent: /);
  });
});

it("leaves the draft without a word at the end of piped input", () => {
  const home = homeWith([]);
  const path = home.write("letter", draft());
  expect(home.tmh(["whatnow", "-noedit", path])).toEqual({ status: 1, out: "\nWhat now? ", err: "" });
  expect(home.read("letter")).toBe(draft());
});

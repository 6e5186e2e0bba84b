import { expect, it } from "vitest";
import { mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { draft, SendmailHome } from "./support.ts";

const MESSAGES = [
  mail(
    {
      To: "test@example.org, Bob <bob@x.example>, alt@example.org, local",
      cc: '"Carl, C" <carl@x.example>, ana@example.org, Team: g1@x.example, g2@x.example;, BOB@x.example',
      Subject: "RE: re:Re:  Budget\n  review",
      "Message-ID": "<1@x.example>",
      References: "<a@x.example>\n\t<b@x.example>",
    },
    `\nHello\n\n\n- dash\n\ttab\n#forw x\n${"long ".repeat(30)}\n-- \nAna\n\n`,
  ),
  mail(
    { From: "test@example.org", To: "z@x.example\nTo: y@x.example", Fcc: "+elsewhere" },
    "no last newline",
  ),
  mail({
    "Reply-To": "list@x.example",
    "Mail-Followup-To": "list@x.example, b@x.example",
    Subject: undefined,
  }),
];

const ALIASES = `; comment \\
continued: not an alias
team: fred, local, Freida <f@x.example>
fred: frated@UCI.example
blind: Blind List: bill@x.example, betty, fred
named; a@x.example, b@x.example
back: team
news.*: news
self: self, s@x.example
long: aaaaaaaaaaaaaaaaaaaaaaa@x.example, bbbbbbbbbbbbbbbbbbbbbbb@x.example, \\
  cccccccccccccccccccccccc@x.example, ddddddddddddddddddddd@x.example, eeeeeeeeeeee@x.example
fred: second@x.example
file: <list
<more
`;

/** The one difference: nmh leaves the forwarded line as a directive. */
const withGuard = (text: string) => text.replace("\n#forw x", "\n\u200b#forw x");

function homeWithFixtures() {
  const home = new SendmailHome("Alternate-Mailboxes: alt@example.org\nAliasfile: aliases");
  home.env.TMH_ETC = "/etc/nmh";
  home.folder("inbox", MESSAGES);
  home.write("Mail/aliases", ALIASES);
  home.write("Mail/list", "l1@x.example, l2@x.example\nl3@x.example\n");
  home.write("Mail/more", "extra: e@x.example\n");
  home.write(
    "Mail/own",
    "To: %{to}\nX: %{subject} %(msg) %(cur) %(width) %{fcc}\n--------\n%(putlit{subject})|",
  );
  return home;
}

describeWith(["nmh"], "beside nmh, with its stock templates", () => {
  it.each([
    "repl 1",
    "repl 1 -group -format",
    "repl 1 -cc to -fcc +a -fcc b -width 40",
    "repl 1 -group -nocc me -nocc cc",
    "repl 1 -cc me -mime",
    "repl 1 -form own -cc all",
    "repl 2 -format",
    "repl 2 -group",
    "repl 3",
    "repl 3 -group",
    "repl -file Mail/inbox/3",
    "forw 1",
    "forw 1-3 -format",
    "forw 1 2 -mime",
    "forw 1 2 -nodashstuffing -to a@b -to c@d -cc e@f -from g@h -fcc +x -subject hi",
    "forw 2 -form own",
    "forw 1 2 -digest news",
    "forw 1 -digest news -issue 4 -volume 2 -filter mhl.digest",
    "comp",
    "comp -to a@b -to fred -cc c@d -from e@f -fcc +x -fcc y -subject hi",
    "comp +inbox 3",
  ])("%s -build writes the same bytes", (line) => {
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const home = homeWithFixtures();
      const words = line.replace("Mail/", home.path("Mail/")).split(" ");
      expect(home[program]([...words, "-build"])).toMatchObject({ status: 0, err: "" });
      const text = home.read(line.startsWith("repl") ? "Mail/reply" : "Mail/draft").replace(home.dir, "");
      const sequences = home.has("Mail/inbox/.mh_sequences") && home.read("Mail/inbox/.mh_sequences");
      return { text: program === "nmh" ? withGuard(text) : text, sequences };
    });
    expect(ours).toEqual(theirs);
  });

  it("quotes at the width of the profile's mhl line", () => {
    const [ours, theirs] = ["tmh", "nmh"].map((program) => {
      const home = homeWithFixtures();
      home.write(".mh_profile", `${home.read(".mh_profile")}mhl: -nobell -width 102\n`);
      home[program](["repl", "1", "-format", "-build"]);
      return home.read("Mail/reply");
    });
    expect(theirs).toContain("long ".repeat(19));
    expect(ours).toBe(theirs);
  });

  it.each([
    "ali",
    "ali -list",
    "ali team back nosuch news.today FRED named",
    "ali -user frated@UCI.example f@x.example nobody@x.example",
    "whom -mts smtp ./letter",
  ])("%s prints the same", (line) => {
    const home = homeWithFixtures();
    home.write(
      "letter",
      draft({ To: "team, named, extra", cc: "blind, self", Bcc: "s2@x.example", Dcc: "d, file" }),
    );
    const theirs = home.nmh(line.split(" "));
    expect(theirs.out).not.toBe("");
    expect(home.tmh(line.split(" "))).toEqual(theirs);
  });

  it("annotates the same", () => {
    const steps = [
      ["-component", "X", "-nodate", "-text", "a\n b"],
      ["-component", "Y", "-nodate", "-text", "/a/b/c", "-append"],
      ["-component", "y", "-nodate", "-text", "/d/e", "-noinplace"],
      ["-component", "Y", "-list"],
      ["-component", "Y", "-list", "-number", "-text", "x"],
      ["-component", "X", "-delete", "-number", "2"],
      ["-component", "Y", "-delete", "-text", "c"],
      ["-component", "To", "-delete", "-number", "all"],
    ];
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const home = homeWithFixtures();
      return steps.map((words) => [home[program](["anno", "2", ...words]), home.read("Mail/inbox/2")]);
    });
    expect(ours).toEqual(theirs);
  });

  it("hands a whatnowproc the same variables", () => {
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const home = homeWithFixtures();
      const show = home.script("show", 'env | grep "^mh\\|^editalt" | sort; cat "$mhdraft"');
      const run = (line: string) =>
        home[program]([...line.split(" "), "-editor", "ed", "-whatnowproc", show]).out;
      return ["repl 1 -annotate", "forw 1-2 -annotate", "dist 3 -to a@b", "comp -use"].map((line) =>
        run(line).replaceAll(home.dir, ""),
      );
    });
    expect(theirs[0]).toContain("mhannotate=Replied");
    expect(ours).toEqual(theirs.map(withGuard));
  });

  it("lets nmh's post be the postproc, for a reply and for dist", () => {
    const home = homeWithFixtures();
    home.write(".mh_profile", `${home.read(".mh_profile")}postproc: /usr/lib/mh/post\n`);
    home.folder("outbox", []);
    expect(home.send(draft({ To: "fred", Subject: "Olá", Fcc: "+outbox" }))).toMatchObject({
      status: 0,
      err: "",
    });
    expect(home.tmh(["dist", "3", "-noedit", "-to", "extra"], { input: "send\n" })).toMatchObject({
      status: 0,
    });
    const [first, second] = home.sent();
    expect(first.text).toMatch(/^To: frated@UCI.example\nSubject: =\?UTF-8/m);
    expect(second.text).toContain("Resent-To: e@x.example");
    expect(home.numbers("outbox")).toEqual([1]);
  });
});

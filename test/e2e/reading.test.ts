import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { homeWithTopics, KEY, ReaderTerminal, topics } from "../support/reader.ts";

function multipart(subtype: string, parts: string[]) {
  const body = `${parts.map((part) => `--cut\n${part}\n`).join("")}--cut--\n`;
  return mail({ "Content-Type": `multipart/${subtype}; boundary=cut` }, body);
}

function numberedLines(count: number, prefix = "") {
  return Array.from({ length: count }, (_, index) => `${prefix}line ${index + 1}.\n`).join("");
}

async function opened(message: string, home = new Home(), env = {}) {
  const reader = await ReaderTerminal.open(home.folder("inbox", [message]), [], { env });
  await reader.press("\r", /From: +\S/);
  return reader;
}

it("shows the decoded message, and at once makes it cur and seen", async () => {
  const encoded = mail(
    { "Content-Transfer-Encoding": "base64" },
    `${Buffer.from("Grüße aus Köln").toString("base64")}\n`,
  );
  const home = new Home().folder("inbox", [mail(), encoded, mail()], "cur: 1\nunseen: 2-3\n");
  const reader = await ReaderTerminal.open(home, ["-format", "%(msg)"]);
  await reader.press("j\r", "Grüße aus Köln");
  expect(home.read("Mail/inbox/.mh_sequences")).toBe("cur: 2\nunseen: 3\n");
  expect(reader.lines()[0]).toContain("3 messages, 1 unseen");
});

it("pages through a message and on to the next, and Tab goes to unseen mail in another folder", async () => {
  const home = new Home()
    .folder("inbox", [mail({}, numberedLines(18)), mail({ Subject: "Second" })], "cur: 1\n")
    .folder("lists", topics(3), "unseen: 2\n");
  const reader = await ReaderTerminal.open(home, ["-format", "%(msg)"], { columns: 100 });
  await reader.waitFor(/lists +1 │/);
  await reader.press("\r", "line 1.");
  await reader.press(" ", /100%[\s\S]*line 18\./);
  await reader.press(KEY.backspace, "Subject: Budget");
  await reader.press("  ", "Subject: Second");
  await reader.press("n", "This is the last message.");
  await reader.press(KEY.tab, "Body 2.");
  expect(reader.lines()[0]).toContain("+lists");
  await reader.press(KEY.tab, "No unseen mail.");
});

it("steps through all headers and the source", async () => {
  const reader = await opened(mail({ "X-Note": "=?utf-8?q?caf=C3=A9?=" }));
  expect(reader.text()).not.toContain("X-Note");
  await reader.press("h", "X-Note: café");
  await reader.press("h", "X-Note: =?utf-8?q?caf=C3=A9?=");
  reader.type("h");
  await reader.waitUntilGone("X-Note");
});

it("lays the header out with the user's mhl.format", async () => {
  const home = new Home();
  home.write("Mail/mhl.format", 'From:\nSubject:component="About"\n:\nbody:nocomponent\n');
  expect((await opened(mail(), home)).text()).toMatch(/About: +Budget review\n\n Hello\./);
});

it("colours quotes and patches, folds a long quote, and searches inside it", async () => {
  const patch = "--- a/f\n+++ b/f\n@@ -1 +1 @@\n-before\n+after\n";
  const reader = await opened(mail({}, `${numberedLines(30, "> ")}${patch}`));
  await reader.waitFor("[25 quoted lines; z shows them]");
  await reader.press("G", "+after");
  const colours = ["> line 30", "-before", "+after"].map((text) => reader.find(text).cell.getFgColor());
  expect(colours).toEqual([6, 1, 2]);
  await reader.press("/LINE 7\r", "> line 7.");
  expect(reader.find("line 7.").cell.isInverse()).toBeTruthy();
});

it("switches to HTML, and lists, opens and copies its links", async () => {
  const home = new Home();
  const BROWSER = home.script("browser", 'echo "$1" > opened');
  const html = 'Content-Type: text/html\n\n<p>Rich <a href="https://example.org/a?b=$(c)">offer</a></p>';
  const reader = await opened(multipart("alternative", ["\nPoor", html]), home, { BROWSER });
  await reader.press("H", /Rich offer ?\[1\]/);
  await reader.press("U", "[1] offer  https://example.org/a?b=$(c)");
  await reader.press("\r", "Opened");
  await reader.waitFor(() => existsSync(home.path("opened")) && home.read("opened") !== "");
  expect(home.read("opened")).toBe("https://example.org/a?b=$(c)\n");
  await reader.press("y", "Copied");
  expect(reader.output).toContain(`\x1b]52;c;${btoa("https://example.org/a?b=$(c)")}\x07`);
});

it("saves, pipes and opens parts, overwriting nothing", async () => {
  const home = new Home("mhshow-show-application/pdf: cp %f viewed\n");
  home.write("x.pdf", "mine");
  const pdf = 'Content-Type: application/pdf; name="../x.pdf"\nContent-Transfer-Encoding: base64\n\nUERG';
  const reader = await opened(multipart("mixed", ["\nSee it.", pdf]), home);
  await reader.press("v", "s save");
  await reader.press("s\r", "Saved x-1.pdf");
  expect([home.read("x.pdf"), home.read("x-1.pdf")]).toEqual(["mine", "PDF"]);
  await reader.press("a\r", "Saved 1 attachment");
  expect([home.read("x-2.pdf"), existsSync(home.path("part-1.txt"))]).toEqual(["PDF", false]);
  await reader.press("|wc -c\r", /3\nPress any key/);
  await reader.press(" ", "s save");
  await reader.press("\r", () => existsSync(home.path("viewed")) && home.read("viewed") === "PDF");
});

it("pipes the whole message to a command", async () => {
  const home = homeWithTopics(2, "cur: 2\n");
  const reader = await ReaderTerminal.open(home);
  await reader.press("|cat > copy\r", "Press any key");
  expect(home.read("copy")).toBe(topics(2)[1]);
});

it("lets nothing in a message or a folder's name act on the terminal", async () => {
  const hostile = "\x1b]0;title\x07\x1b[31m\u009b2J\u202e{bold}x{/bold}";
  const word = `=?utf-8?b?${Buffer.from(hostile).toString("base64")}?=`;
  const message = multipart("mixed", [
    `\n${hostile} http://example.org/${hostile}`,
    `Content-Type: image/png; name="${word}"\n\nx`,
  ]);
  const home = new Home().folder("a\x1b]0;title\x07b", [message.replace("Budget review", word)]);
  const words = ["+a\x1b]0;title\x07b", "-format", "%(putlit(decode{subject}))%(zputlit(decode{subject}))"];
  const reader = await ReaderTerminal.open(home, words, { columns: 120 });
  await reader.press("\r", "image/png");
  expect(reader.find("{bold}x").cell.getFgColor()).toBe(-1);
  await reader.press("v", "s save");
  await reader.press("qU", "y copy");
  await reader.press("qhh", "source");
  // Our own title, hyperlinks and query for pictures hold nothing but printable text.
  const others = reader.output.replace(/\x1b\]2;[ -~]*\x07|\x1b\](8|1337);[!-~]*\x1b\\/g, "");
  expect(others).not.toMatch(/\x1b\]|\x07|\u009b|\u202e|\x1b\[31m/);
});

it("keeps the extension and the type of a long file name on the screen", async () => {
  const part = `Content-Type: application/octet-stream; name="${"report ".repeat(20)}.pdf.exe"\n\nx`;
  const reader = await opened(multipart("mixed", ["\nSee it.", part]));
  await reader.press("v", /Part 2: report .*….*\.pdf\.exe {2}application\/octet-stream {2}1B/);
});

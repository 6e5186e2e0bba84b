import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Home, mail } from "../../support/home.ts";
import { attachment, base64, multipart, part } from "../../support/mime.ts";
import { describeWith } from "../../support/packages.ts";
import { TerminalSession } from "../../support/terminal.ts";

const MIME = `MIME-Version: 1.0\n${multipart(
  "mixed",
  multipart(
    "alternative",
    part("text/plain; charset=utf-8 (a comment)", base64("Plain\r\n"), "Content-Transfer-Encoding: base64"),
    multipart(
      "related",
      part("text/html", "<p>Rich"),
      part("image/png", "PNG", "Content-Description: A logo"),
    ),
  ),
  attachment("budget.pdf", Buffer.alloc(84_400, "\r\n\xff", "latin1")),
  part("message/rfc822", `Subject: Inner\n${multipart("mixed", "\nText", attachment("inner.pdf", "Inner"))}`),
)}`;

const homeWith = (profile = "") => new Home(profile).folder("inbox", [mail(), MIME]);
const filesIn = (home: Home) =>
  readdirSync(home.dir).filter((name) => !["Mail", ".mh_profile"].includes(name));

describeWith(["nmh"], "beside nmh", () => {
  it.each([
    "all",
    "2 -verbose -disposition",
    "2 -disposition -noheaders -norealsize",
    "2 -prefer text/plain",
    "2 -prefer text/plain -noprefer",
    "2 -part 1.1 -part 2",
    "all -type text",
    "-file Mail/inbox/2",
  ])("mhlist %s", (line) => {
    const words = ["mhlist", ...line.split(" ")];
    expect(homeWith().tmh(words)).toEqual(homeWith().nmh(words));
  });

  it.each([
    "all",
    "2 -auto",
    "2 -part 1.2",
    "2 -part 1.1 -part 1.2",
    "2 -type text/plain",
    "2 -prefer text/plain",
    "2 -part 2 -outfile out",
  ])("mhstore %s", (line) => {
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const home = homeWith();
      const { out, err, status } = home[program](["mhstore", ...line.split(" ")]);
      const files = filesIn(home).map((name) => [name, readFileSync(home.path(name), "base64")]);
      return {
        said: out + err,
        status,
        files,
        messages: home.numbers("inbox").map((n) => home.read(`Mail/inbox/${n}`)),
      };
    });
    expect(ours).toEqual(theirs);
  });
});

describe("mhstore", () => {
  it("keeps a sender's names inside the directory, visible and plain", () => {
    const names = [
      "../../up",
      "/etc/root",
      "C:\\dir\\win.txt",
      ".profile",
      "-rf",
      "|x",
      "a\x1b[1m\u202eb",
      "..",
      `${"é".repeat(200)}.pdf`,
    ];
    const parts = [...names.map((name) => attachment(name, "x")), part("a/../../b", "x")];
    const home = new Home().folder("inbox", [multipart("mixed", ...parts)]);
    expect(home.tmh(["mhstore", "1", "-auto"]).status).toBe(0);
    expect(filesIn(home).sort()).toEqual(
      [
        "up",
        "root",
        "win.txt",
        "profile",
        "rf",
        "x",
        "a?[1mb",
        "1.8.pdf",
        `${"é".repeat(118)}.pdf`,
        "1.10._._.._b",
      ].sort(),
    );
  });

  it("overwrites only when told to, and never through a link", () => {
    const home = homeWith();
    home.write("precious", "old");
    symlinkSync("precious", home.path("1.txt"));
    expect(home.tmh(["mhstore", "1"])).toMatchObject({
      status: 1,
      err: expect.stringContaining("will not overwrite"),
    });
    for (const policy of ["auto", "suffix", "always"]) home.tmh(["mhstore", "1", "-clobber", policy]);
    expect(Object.fromEntries(filesIn(home).map((name) => [name, home.read(name)]))).toEqual({
      precious: "old",
      "1-1.txt": "Hello.\n",
      "1.txt.1": "Hello.\n",
      "1.txt": "Hello.\n",
    });
  });

  it("asks on a terminal, and takes another name", async () => {
    const home = homeWith();
    home.write("1.txt", "old");
    const terminal = new TerminalSession(home, ["mhstore", "1"], { columns: 200 });
    await terminal.waitFor("[yes/no/rename]");
    terminal.type("r\r");
    await terminal.waitFor("Enter filename");
    terminal.type("new.txt\r");
    await terminal.exited;
    expect([home.read("1.txt"), home.read("new.txt")]).toEqual(["old", "Hello.\n"]);
  });

  it("follows nmh-storage and mhstore-store entries", () => {
    const home = homeWith(
      "nmh-storage: ~/saved\nmhstore-store-image: | cat > '%t %m%P'\nmhstore-store-text/html: %s/%p",
    );
    mkdirSync(home.path("saved"));
    home.tmh(["mhstore", "2", "-part", "1"]);
    expect([home.read("saved/html/1.1.1"), home.read("saved/image 2.1.1.2")]).toEqual(["<p>Rich", "PNG"]);
  });

  it("reaches into an enclosed message, and writes only content to standard output", () => {
    expect(homeWith().tmh(["mhstore", "2", "-part", "3.2", "-outfile", "-"]).out).toBe("Inner");
  });

  it.runIf(existsSync("/dev/full"))("names the file and the cause when the disk is full", () => {
    const { err, status } = homeWith().tmh(["mhstore", "2", "-part", "2", "-outfile", "/dev/full"]);
    expect([status, err]).toEqual([1, "mhstore: unable to write /dev/full: No space left on device\n"]);
  });
});

import { mkdirSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { LIBEXEC_DIRECTORY } from "../../src/system/command-line.ts";
import { Home, mail, nmhPath } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { STYLES, type Style } from "./styles.ts";

const MESSAGES = [
  mail({}, "Hello.\n- a dash\n"),
  mail({ From: "Ben <ben@example.org>", Subject: "Agenda" }, `${"a long line ".repeat(8)}\n`),
  mail(
    {
      Subject: "Encoded",
      "MIME-Version": "1.0",
      "Content-Type": "text/plain",
      "Content-Transfer-Encoding": "base64",
    },
    "SGkuCg==\n",
  ),
];

interface Installation {
  directories: string[];
  /** The path by which a profile names one of its programs. */
  named(program: string): string;
  linked(program: string): string;
}

const NMH: Installation = { directories: ["/usr/bin/mh", "/usr/lib/mh"], named: nmhPath, linked: nmhPath };
const TMH: Installation = {
  directories: [LIBEXEC_DIRECTORY],
  named: (program) => `/gone/nmh/${program}`,
  linked: (program) => `${LIBEXEC_DIRECTORY}/${program}`,
};

async function transcript(
  { profile, files = {}, lines }: Style,
  { directories, named, linked }: Installation,
) {
  const home = new Home().folder("inbox", MESSAGES, "unseen: 3\n").folder("archive", []).folder("outbox", []);
  const filled = (text: string) =>
    text.replaceAll("$H/", `${home.dir}/`).replace(/\$NMH\/(\w+)/g, (_, name) => named(name));
  home.write(".mh_profile", home.read(".mh_profile") + filled(profile));
  mkdirSync(home.path("bin"));
  for (const [name, text] of Object.entries(files)) {
    if (text.startsWith("->")) symlinkSync(linked(text.slice(2)), home.path(name));
    else home.write(name, text, text.startsWith("#!") ? 0o755 : 0o600);
  }
  const PATH = [home.path("bin"), ...directories, process.env.PATH].join(":");
  const script = lines.map((line, index) => `echo "== ${index}"; ${filled(line)}`).join("\n");
  const { out, err } = await home.start("sh", ["-c", script], { env: { PATH } }).done;
  return { out: out.replaceAll(home.dir, "~"), err };
}

describeWith(["nmh"], "a profile works without nmh as it does with it", () => {
  it.each(Object.entries(STYLES))(
    "%s",
    async (_title, style) => {
      const [theirs, ours] = await Promise.all([transcript(style, NMH), transcript(style, TMH)]);
      expect(theirs.err).toBe("");
      expect(ours).toEqual(theirs);
    },
    60_000,
  );
});

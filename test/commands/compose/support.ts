import { existsSync, readdirSync, readFileSync } from "node:fs";
import { Pacer } from "../../../src/base/pacer.ts";
import { composeCommands } from "../../../src/commands/compose/table.ts";
import { runCommand } from "../../../src/commands/core/run.ts";
import { Home, TMH } from "../../support/home.ts";

export function draft(fields: Record<string, string | undefined> = {}, body = "Hello.\n") {
  const all = { From: "Test User <test@example.org>", To: "ana@example.org", Subject: "Hi", ...fields };
  const lines = Object.entries(all).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${value}\n`,
  );
  return `${lines.join("")}--------\n${body}`;
}

/** A home whose mail, from tmh or nmh, goes to a script that stands in for sendmail and keeps what it gets. */
export class SendmailHome extends Home {
  constructor(profile = "") {
    super(profile);
    this.write("sent/.keep", "");
    const keep =
      'n=$(ls "$HOME/sent" | wc -l); printf "%s\\n" "$@" > "$HOME/sent/$n.args"; cat > "$HOME/sent/$n.mail"';
    const sendmail = this.script("sendmail", keep);
    this.env.MHMTSCONF = this.write("mts.conf", `mts: sendmail/pipe\nsendmail: ${sendmail}\n`);
  }

  sent() {
    const names = readdirSync(this.path("sent")).filter((name) => name.endsWith(".mail"));
    return names
      .sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10))
      .map((name) => {
        const args = this.read(`sent/${name.replace("mail", "args")}`)
          .trimEnd()
          .split("\n");
        const raw = readFileSync(this.path(`sent/${name}`));
        return { args, to: args.slice(args.indexOf("--") + 1), raw, text: raw.toString() };
      });
  }

  has(relative: string) {
    return existsSync(this.path(relative));
  }

  /** Saves a draft and sends it. */
  send(content: string | Buffer, words: string[] = []) {
    this.write("Mail/drafts/1", content);
    return this.tmh(["send", "-draftmessage", "1", ...words]);
  }

  /** Sends draft 1 without blocking, so that a server in this process can answer. */
  startSend(switches: string, env = {}) {
    return this.start(TMH, ["send", "-draftmessage", "1", ...switches.split(" ")], { env });
  }
}

/** The context that the reader gives a command, with the drafts that reach its review screen. */
function readerContext(home: Home, folder = home.store().folder("inbox"), cursor = 1) {
  const reviewed = [];
  const warnings: string[] = [];
  const context = {
    store: home.store(),
    pacer: new Pacer(),
    interactive: true,
    openFolder: folder,
    warn: (message: string) => warnings.push(message),
    ask: async () => "",
    lendTerminal: (work) => work(),
    view: {
      cursor,
      selection: { size: 0 },
      assertUnchanged: () => {},
      shownForm: () => undefined,
      async reviewDraft(draft, editor) {
        if (editor) await draft.edit(context, editor);
        reviewed.push(draft);
      },
    },
  };
  return { context, reviewed, warnings };
}

export function homeWith(messages: (string | Buffer)[], profile = "") {
  const home = new SendmailHome(`Editor: true\n${profile}`);
  home.folder("inbox", messages);
  return home;
}

/** Runs a command line as the reader does, up to its review screen. `prepare` may change the context first. */
export async function press(home: SendmailHome, line: string, folder?, cursor?, prepare?) {
  const { context, reviewed, warnings } = readerContext(home, folder, cursor);
  prepare?.(context);
  const [name, ...words] = line.split(" ");
  await runCommand(context, name, await composeCommands[name](), words);
  return { context, warnings, draft: reviewed[0], text: readFileSync(reviewed[0].path, "utf8") };
}

/** Runs a command line in a shell, with these answers to its questions. */
export function answer(home: SendmailHome, line: string, ...answers: string[]) {
  return home.tmh(line.split(" "), { input: answers.map((text) => `${text}\n`).join("") });
}

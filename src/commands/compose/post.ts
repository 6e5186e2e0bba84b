import { resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import { DraftText, partitionFields, readDraftBytes } from "../../compose/draft/draft-text.ts";
import { postDraft } from "../../compose/send/post.ts";
import { SEND_ONLY_SWITCHES, SEND_SWITCHES, SendSwitches } from "../../compose/send/switches.ts";
import { isAttachField, isResentField } from "../../header/field-names.ts";
import { safeLine } from "../../text/safe.ts";
import { type Command, defineCommand, type Switch } from "../core/command.ts";
import { listRecipients } from "./list-recipients.ts";

const OAUTH_SWITCHES = [
  "credfile",
  "clientid",
  "clientsecret",
  "authendpoint",
  "redirect",
  "tokenendpoint",
  "scope",
];
/** nmh's post reads no profile, so its send hands these on. Ours reads them for itself. */
const PROFILE_SWITCHES = [
  "library",
  "fileproc",
  "mhlproc",
  "credentials",
  ...OAUTH_SWITCHES.map((name) => `oauth${name}`),
];

const SWITCHES: Record<string, Switch> = {
  ...Object.fromEntries(Object.entries(SEND_SWITCHES).filter(([name]) => !SEND_ONLY_SWITCHES.includes(name))),
  whom: { shortest: 4, help: "only list the recipients" },
  check: { negatable: true, shortest: 5, help: "with -whom, ask the server whether it accepts them" },
  dist: { shortest: 4, help: "send the message to those in its Resent- fields" },
  idanno: {
    argument: "number",
    shortest: 6,
    ignored: true,
    help: "recipients are not reported back for annotation",
  },
  ...Object.fromEntries(
    PROFILE_SWITCHES.map((name) => [
      name,
      { argument: "value", shortest: name.length, ignored: true, help: "it is read from the profile" },
    ]),
  ),
};

export const post = defineCommand({
  summary: "Deliver a finished message, and leave its file as it is.",
  usage: "file",
  completes: "file",
  switches: SWITCHES,
  async run(context, args) {
    const [name, another] = args.words;
    if (name === undefined) throw new UserError("usage: post [switches] file");
    if (another !== undefined) throw new UserError("only one message at a time!");
    const path = resolve(name);
    const bytes = readDraftBytes(path);
    const switches = new SendSwitches();
    switches.given.push({ name: "msgid", negated: true, value: undefined }, ...args.given);

    const resent = args.flag("dist") ? partitionFields(bytes, isResentField) : undefined;
    // Only send attaches files. This message may be untrusted, so its Attach fields are dropped.
    const draft = new DraftText(path, resent?.matching ?? partitionFields(bytes, isAttachField).rest);
    if (args.flag("whom")) return listRecipients(context, draft, switches, args.flag("check") ?? false);
    const { text, isVerbose } = await postDraft(context, draft, switches, {
      redistributed: resent?.rest,
      isPost: true,
    });
    if (isVerbose) context.out.write(`${safeLine(text)}\n`);
  },
});

export const spost: Command = {
  ...post,
  summary: "The old name of post -mts sendmail/pipe.",
  run(context, args) {
    args.given.unshift({ name: "mts", negated: false, value: "sendmail/pipe" });
    return post.run(context, args);
  },
};

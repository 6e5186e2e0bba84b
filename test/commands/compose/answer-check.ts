// Replies to all and forwards a message as the reader does, and compares what is sent with mailparser's reading of it.

import { readFileSync } from "node:fs";
import { decodeHTMLAttribute } from "entities";
import { simpleParser } from "mailparser";
import { Aliases } from "../../../src/compose/addresses/aliases.ts";
import { DraftText } from "../../../src/compose/draft/draft-text.ts";
import { summarize } from "../../../src/compose/draft/summary.ts";
import { buildOutgoing } from "../../../src/compose/send/outgoing.ts";
import { unwrapSafeLinks } from "../../../src/mime/text/link-targets.ts";
import { press, type SendmailHome } from "./support.ts";

const ME = "test@example.org";
const parse = (source: Buffer) =>
  simpleParser(source, { skipHtmlToText: true, skipTextToHtml: true, skipImageLinks: true });
const comparable = (address: string) => address.replaceAll('"', "").toLowerCase();

function addressesOf(...fields): string[] {
  const entries = fields.flat().flatMap((field) => field?.value ?? []);
  const members = entries.flatMap((entry) => entry.group ?? entry);
  return members.map(({ address = "" }) => comparable(address)).filter((address) => /.@./.test(address));
}

/** What would be sent for a command line, with the warnings of its review screen. */
export async function answered(home: SendmailHome, line: string, number: number) {
  const { draft, context } = await press(home, line, undefined, number);
  const { store } = context;
  const { warnings } = summarize(store, draft.path, draft.details);
  try {
    const options = { aliases: Aliases.load(store, []), width: 72 };
    const { content, submissions } = await buildOutgoing(store, DraftText.read(draft.path), options);
    return {
      sent: await parse(content),
      raw: content.toString(),
      envelope: submissions[0].recipients,
      warnings,
    };
  } finally {
    draft.discard(context);
  }
}

async function replyFaults(home: SendmailHome, number: number, original) {
  const { sent, envelope, warnings } = await answered(home, "repl -group", number);
  const named = (name: string) => {
    const line = original.headerLines.find(({ key }) => key === name)?.line ?? "";
    return (line.match(/[\w.+=-]+@[\w.-]+/g) ?? []).map(comparable);
  };
  const authors = [named("mail-reply-to"), addressesOf(original.replyTo), addressesOf(original.from)];
  const everyone = [
    ...(authors.find((list) => list.length > 0) ?? []),
    ...addressesOf(original.to, original.cc),
  ];
  const followUp = named("mail-followup-to");
  const others = (followUp.length > 0 ? followUp : everyone).filter((address) => address !== ME);
  const expected = others.length > 0 ? others : [ME];
  const recipients = envelope.map(comparable);
  const shown = addressesOf(sent.to, sent.cc);
  const isReported = (address: string) => comparable(warnings.join()).includes(address);
  return [
    ...expected
      .filter((one) => !(recipients.includes(one) && shown.includes(one)) && !isReported(one))
      .map((one) => `left out ${one}`),
    ...recipients.filter((one) => !expected.includes(one)).map((one) => `also sent to ${one}`),
  ];
}

function linksOf(html: string): string[] {
  const anchors = html.replace(/<!--.*?-->/gs, "").matchAll(/<a\s[^>]*?href\s*=\s*["']?(https?:[^"'\s>]+)/gi);
  return [...anchors].map(([, url]) =>
    unwrapSafeLinks(decodeHTMLAttribute(url)).replace(/^https?:\/\/|\/$/gi, ""),
  );
}

async function forwardFaults(home: SendmailHome, number: number, original) {
  const { sent } = await answered(home, "forw -to bob@example.org", number);
  const text = [
    sent.text,
    ...sent.attachments.map(({ content }) => content.toString().replaceAll("&amp;", "&")),
  ].join();
  const describe = ({ contentType, headers, content }) => {
    const charset = headers.get("content-type")?.params?.charset?.toLowerCase();
    return { contentType, charset, lines: content.toString("latin1").replaceAll("\r\n", "\n").trimEnd() };
  };
  const arrived = (file) =>
    sent.attachments.map(describe).some(({ contentType, charset, lines }) => {
      return (
        contentType === file.contentType &&
        lines === file.lines &&
        (!file.charset || charset === file.charset)
      );
    });
  const files = original.attachments.filter(({ contentType }) => !/signature$/.test(contentType));
  return [
    ...linksOf(original.html || "")
      .filter((url) => !text.includes(url))
      .map((url) => `lost the link ${url}`),
    ...files
      .filter((file) => !arrived(describe(file)))
      .map((file) => `lost the file ${file.filename} (${file.contentType})`),
  ];
}

/** What went wrong with this message of the inbox. */
export async function answerFaults(home: SendmailHome, number: number) {
  const original = await parse(readFileSync(home.path(`Mail/inbox/${number}`)));
  return [...(await replyFaults(home, number, original)), ...(await forwardFaults(home, number, original))];
}

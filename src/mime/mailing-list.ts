// The List-* fields of RFC 2369, which mailparser reads.
import { onDemand } from "../base/package.ts";
import type { Header } from "../header/fields.ts";

const mailparser = onDemand<typeof import("mailparser")>("mailparser");

/** No real field comes near this; it bounds the work on one that is made to be slow. */
const MAX_FIELD_CHARACTERS = 8192;
/** Those with a label are offered as links. */
const FIELDS = [
  { name: "post", label: undefined },
  { name: "unsubscribe", label: "Unsubscribe" },
  { name: "archive", label: "List archive" },
  { name: "help", label: "List help" },
];

type ListFields = Record<string, { mail?: string } | undefined>;

interface MailingList {
  /** The bare address to write to. Undefined if the list names none, or takes no posts. */
  post?: string;
  /** Web and `mailto:` addresses. They are not safe to print. */
  links: { label: string; url: string }[];
  /** Those of them that are for leaving the list. */
  unsubscribe: string[];
}

function addressIn(mailto: string = ""): string | undefined {
  const escaped = mailto.replace(/^mailto:/i, "").replace(/\?.*/s, "");
  const address = escaped.replace(/%([0-7][0-9a-f])/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return /^[^\0-\x20<>(),;:"\\@]+@[^\0-\x20<>(),;:"\\@]+$/.test(address) ? address : undefined;
}

/** mailparser reads a field as a list of mail addresses: it garbles a web address, and keeps only the last. */
function splitField(value: string = ""): { urls: string[]; rest: string } {
  const urls: string[] = [];
  let hasMailbox = false;
  const rest = value.slice(0, MAX_FIELD_CHARACTERS).replace(/<([^<>]*)>/g, (_, written: string) => {
    // A long address may be folded, and the white space is then no part of it.
    const address = written.replace(/\s/g, "");
    const isWeb = /^(https?|ftp):/i.test(address);
    if (isWeb) urls.push(address);
    if (isWeb || hasMailbox) return "";
    hasMailbox = true;
    return `<${address}>`;
  });
  return { urls, rest: rest.trimEnd() };
}

export async function mailingListOf(header: Header): Promise<MailingList> {
  const fields = FIELDS.map((field) => ({ ...field, ...splitField(header.get(`list-${field.name}`)) }));
  const lines = fields
    .filter(({ rest }) => rest.includes("@"))
    .map(({ name, rest }) => `List-${name}:${rest}\n`);
  const parsed = lines.length > 0 ? await mailparser().simpleParser(`${lines.join("")}\n`) : undefined;
  const list = (parsed?.headers.get("list") ?? {}) as ListFields;
  const urlsOf = (name: string): string[] => {
    const mail = list[name]?.mail?.replace(/^mailto:/i, "");
    return [
      ...(fields.find((field) => field.name === name)?.urls ?? []),
      ...(mail ? [`mailto:${mail}`] : []),
    ];
  };
  const links = fields.flatMap(({ name, label }) =>
    label ? urlsOf(name).map((url) => ({ label, url })) : [],
  );
  return { post: addressIn(list.post?.mail), links, unsubscribe: urlsOf("unsubscribe") };
}

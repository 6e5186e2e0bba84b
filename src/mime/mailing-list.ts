// The List-* fields of RFC 2369 and 2919, which mailparser reads.
import { onDemand } from "../base/package.ts";
import type { Header } from "../header/fields.ts";

const mailparser = onDemand<typeof import("mailparser")>("mailparser");

/** No real field comes near this; it bounds the work on one that is made to be slow. */
const MAX_FIELD_CHARACTERS = 8192;
const LINK_LABELS = { unsubscribe: "Unsubscribe", archive: "List archive", help: "List help" };

type ListFields = Record<string, { url?: string; mail?: string } | undefined>;

export interface MailingList {
  /** The bare address to write to. Undefined if the list names none, or takes no posts. */
  post?: string;
  /** Web and `mailto:` addresses. They are not safe to print. */
  links: { label: string; url: string }[];
}

function addressIn(mailto: string = ""): string | undefined {
  const escaped = mailto.replace(/^mailto:/i, "").replace(/\?.*/s, "");
  const address = escaped.replace(/%([0-7][0-9a-f])/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return /^[^\0-\x20<>(),;:"\\@]+@[^\0-\x20<>(),;:"\\@]+$/.test(address) ? address : undefined;
}

export async function mailingListOf(header: Header): Promise<MailingList> {
  const fields = ["post", ...Object.keys(LINK_LABELS)].flatMap((name) => {
    const value = header.get(`list-${name}`)?.slice(0, MAX_FIELD_CHARACTERS);
    // A long address may be folded, and the white space is then no part of it.
    const joined = value?.replace(/<[^<>]*>/g, (address) => address.replace(/\s/g, ""));
    return joined ? `List-${name}:${joined.trimEnd()}\n` : [];
  });
  if (fields.length === 0) return { links: [] };
  const { headers } = await mailparser().simpleParser(`${fields.join("")}\n`);
  const list = (headers.get("list") ?? {}) as ListFields;
  const links = Object.entries(LINK_LABELS).flatMap(([name, label]) => {
    const { url, mail } = list[name] ?? {};
    return [url, mail && `mailto:${mail.replace(/^mailto:/i, "")}`].flatMap((url) =>
      url ? { label, url } : [],
    );
  });
  return { post: addressIn(list.post?.mail), links };
}

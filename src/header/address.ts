/** The values of `%(type)`. */
export const HostType = { uucp: -1, local: 0, network: 1, unknown: 2 } as const;

/** One entry of an address list. A part that is absent is empty, and so is every part after an error. */
export interface Address {
  /** The entry as it was written. */
  text: string;
  /** Why it could not be parsed, in nmh's words. */
  error: string | undefined;
  /** The personal name, with its quotes and encoded words. */
  name: string;
  /** The comments, with their parentheses. */
  note: string;
  /** Empty only for a group with no members. */
  mailbox: string;
  host: string;
  type: (typeof HostType)[keyof typeof HostType];
  /** Such as `@relay1,@relay2:`. */
  route: string;
  /** Such as `friends: `, on the first entry of a group only. */
  group: string;
  inGroup: boolean;
}

export function blankAddress(): Address {
  return {
    text: "",
    error: undefined,
    name: "",
    note: "",
    mailbox: "",
    host: "",
    type: HostType.local,
    route: "",
    group: "",
    inGroup: false,
  };
}

/** `mailbox@host`, `host!mailbox` or a local name; the entry's own text if it has no mailbox. */
export function bareAddress({ text, mailbox, host, type }: Address): string {
  if (!mailbox) return text;
  if (type === HostType.uucp) return `${host}!${mailbox}`;
  return host ? `${mailbox}@${host}` : mailbox;
}

function quotedIfNeeded(name: string): string {
  if (name.startsWith('"') || !/[()<>@,;:\\".[\]]/.test(name)) return name;
  // Quotes around `Ana "A, L" Lima` would turn its own inside out, and set the comma loose.
  const hasQuotedSpecials = name.includes('"') && /[()<>@,;:\\[\]]/.test(name);
  return hasQuotedSpecials ? name : `"${name}"`;
}

/** The official RFC 822 rendering, without the group; empty after an error. */
export function properAddress(address: Address): string {
  const { name, note, mailbox, route } = address;
  const bare = mailbox ? bareAddress(address) : "";
  const comments = note ? ` ${note}` : "";
  if (!name && !route) return bare + comments;
  const path = address.type === HostType.uucp ? "" : route;
  return `${quotedIfNeeded(name || mailbox)}${comments} <${path}${bare}>`;
}

/** The name, else the comment, else the address. Quotes and encoded words stay. */
export function friendlyAddress(address: Address): string {
  if (address.name) return address.name;
  if (!address.note) return bareAddress(address);
  return address.note.slice(1, -1).trimEnd();
}

/** The entries that parsed, each in its proper form and with the punctuation of its group, to join with ", ". */
export function properAddresses(addresses: readonly Address[]): string[] {
  const valid = addresses.filter((address) => address.error === undefined);
  let groupIsOpen = false;
  return valid.map((address, index) => {
    const next = valid[index + 1];
    const isMember = groupIsOpen || address.group !== "";
    groupIsOpen = isMember && next?.inGroup === true && !next.group;
    return address.group + properAddress(address) + (isMember && !groupIsOpen ? ";" : "");
  });
}

/** What follows the last `@` of a bare address. */
export function domainPart(address: string): string {
  return address.slice(address.lastIndexOf("@") + 1);
}

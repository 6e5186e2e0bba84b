// Which header fields hold addresses, and which are private: instructions in a draft that recipients never see.

interface FieldTraits {
  /** Set if it holds an address list: by RFC 5322, or by convention. */
  addresses?: "standard" | "extension";
  /** Set if it is private. Names the MH program that acts on it and removes it. */
  consumer?: "send" | "post";
}

/** By lower-case name. A Resent- field is like the field without that prefix. */
const FIELDS = new Map<string, FieldTraits>([
  ["from", { addresses: "standard" }],
  ["sender", { addresses: "standard" }],
  ["reply-to", { addresses: "standard" }],
  ["to", { addresses: "standard" }],
  ["cc", { addresses: "standard" }],
  ["bcc", { addresses: "standard", consumer: "post" }],
  ["dcc", { addresses: "extension", consumer: "post" }],
  ["mail-reply-to", { addresses: "extension" }],
  ["mail-followup-to", { addresses: "extension" }],
  ["fcc", { consumer: "post" }],
  ["envelope-from", { consumer: "post" }],
  ["attach", { consumer: "send" }],
]);

/** nmh's whatnow writes the second spelling. */
export const ATTACH_FIELDS = ["attach", "nmh-attach"];

/** In a reply, names an address of the original that gets no copy, and says why. */
export const LEFT_OUT_FIELD = "Nmh-Left-Out";

function traitsOf(name: string): FieldTraits {
  // nmh reserves this prefix for instructions.
  if (/^nmh-/i.test(name)) return { consumer: "send" };
  return FIELDS.get(name.toLowerCase().replace(/^resent-/, "")) ?? {};
}

export function isAddressField(name: string): boolean {
  return traitsOf(name).addresses !== undefined;
}

export function isStandardAddressField(name: string): boolean {
  return traitsOf(name).addresses === "standard";
}

/** Also true of fields that are only named like address fields, such as Delivered-To or X-Original-From. */
export function mayHoldAddresses(name: string): boolean {
  return isAddressField(name) || /(?<!^in-reply)-(from|sender|to|cc)$/i.test(name);
}

export function isAuthorField(name: string): boolean {
  return /(^|-)(from|sender)$/i.test(name);
}

export function isPrivateField(name: string): boolean {
  return traitsOf(name).consumer !== undefined;
}

/** Whether it is a private field that a postproc must still be given. */
export function isPostInstruction(name: string): boolean {
  return traitsOf(name).consumer === "post";
}

export function isAttachField(name: string): boolean {
  return ATTACH_FIELDS.includes(name.toLowerCase());
}

export function isResentField(name: string): boolean {
  return /^resent-/i.test(name);
}

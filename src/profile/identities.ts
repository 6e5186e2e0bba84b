// The profile's identities: `Identity-NAME: Dana <dana@work.example> [switches]`.
import { UserError } from "../base/errors.ts";
import { bareAddress } from "../header/address.ts";
import { parseAddresses } from "../header/address-parser.ts";
import type { ProfileEntry } from "./entries.ts";
import type { Profile } from "./profile.ts";
import { parseSwitches, Switches } from "./switches.ts";

const IDENTITY_ENTRY = /^identity-(.+)$/i;
/** A name may hold a dash, so the switches start only after the address. */
const MAILBOX = /^(?:"[^"]*"|[^<"])*<[^<>]*>|^\S*/;
const IDENTITY_SWITCHES = {
  signature: { argument: "file" },
  fcc: { argument: "+folder" },
  sign: { negatable: true },
  key: { argument: "key" },
};

/** One of the people that the user writes as. */
export interface Identity {
  /** Only an entry of the profile has one. */
  name?: string;
  /** What goes in a From field. */
  mailbox: string;
  /** The bare address, in lower case. */
  address: string;
  signatureFile?: string;
  fcc?: string;
  signs?: boolean;
  /** The OpenPGP key, in any of gpg's ways of naming one. */
  key?: string;
}

export function identityEntries(profile: Profile): ProfileEntry[] {
  return profile.entries.filter(({ name }) => IDENTITY_ENTRY.test(name));
}

export function mailboxIn(entry: ProfileEntry): string {
  return MAILBOX.exec(entry.value)?.[0] ?? "";
}

function parseIdentity(entry: ProfileEntry): Identity {
  const mailbox = mailboxIn(entry);
  const [address, another] = parseAddresses(mailbox, { international: true });
  if (!address?.host || address.error || another) {
    throw new UserError(
      "expected one address, such as Dana <dana@work.example>; quote a name that has a comma",
    );
  }
  const words = entry.value.slice(mailbox.length).match(/\S+/g) ?? [];
  const switches = parseSwitches({ switches: IDENTITY_SWITCHES }, words, new Switches());
  const [stray] = switches.operands;
  if (stray !== undefined) throw new UserError(`unexpected "${stray}" after the address`);
  return {
    name: IDENTITY_ENTRY.exec(entry.name)?.[1],
    mailbox: mailbox.replace(/\s+/g, " "),
    address: bareAddress(address).toLowerCase(),
    signatureFile: switches.text("signature"),
    fcc: switches.text("fcc"),
    signs: switches.flag("sign"),
    key: switches.text("key"),
  };
}

/** In the profile's order. An error names the line that is wrong. */
export function readIdentities(profile: Profile): Identity[] {
  return identityEntries(profile).map((entry) => {
    try {
      return parseIdentity(entry);
    } catch (error) {
      throw error instanceof UserError ? profile.errorAt(entry.name, error.message) : error;
    }
  });
}

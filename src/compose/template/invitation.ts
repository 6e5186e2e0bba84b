import type ICAL from "ical.js";
import { UserError } from "../../base/errors.ts";
import type { Address } from "../../header/address.ts";
import { firstAddress } from "../../header/address-parser.ts";
import { findInvitation, textIn } from "../../mime/calendar/parse.ts";
import { readStructure } from "../../mime/structure.ts";
import { isEncrypted } from "../../mime/summary.ts";
import type { Identity } from "../../profile/identities.ts";
import type { MailContext } from "../../store/context.ts";
import type { StoredMessage } from "../../store/message.ts";
import { safeLine } from "../../text/safe.ts";
import { identityForAddress } from "../draft/identity.ts";
import { attendeeAddress, attendeesOf } from "./itip.ts";

export interface Invitation {
  calendar: ICAL.Component;
  /** For the Subject. Empty for encrypted mail, since a Subject is not encrypted. */
  title: string;
  organizer: Address | undefined;
  /** The user, if they are among its attendees. One that came through a list does not name them. */
  invited: Identity | undefined;
}

function addressOf(person: ICAL.Property): Address {
  return firstAddress(safeLine(attendeeAddress(person)));
}

export async function invitationIn(context: MailContext, message: StoredMessage): Promise<Invitation> {
  const encrypted = isEncrypted(message);
  const found = findInvitation(
    await readStructure(message, context.pacer, encrypted ? { gpg: context } : {}),
  );
  if (!found) throw new UserError("the message holds no invitation");
  const { calendar, event } = found;
  const organizers = event.getAllProperties("organizer").map(addressOf);
  return {
    calendar,
    title: encrypted ? "" : safeLine(textIn(event, "summary")).trim(),
    organizer: organizers.find(({ host, error }) => host && !error),
    invited: attendeesOf(event).flatMap(
      (person) => identityForAddress(context.store, addressOf(person)) ?? [],
    )[0],
  };
}

import { UserError } from "../../base/errors.ts";

export interface Login {
  user: string;
  /** A password, or an XOAUTH2 access token. */
  secret: string;
  /** Call when the server refuses the login, so that the next try asks again. */
  forget(): void;
}

/** Thrown when only the user could give the login, and they cannot be asked. */
export class LoginNeeded extends UserError {}

/** The login needs an OAuth sign-in, and the message says how to make one. */
export class SignInNeeded extends LoginNeeded {}

export function signInCommand(service: string, user: string): string {
  return `tmh mhlogin -user ${user} -authservice ${service}`;
}

export function isOAuth(mechanism: string | undefined): boolean {
  return mechanism?.toLowerCase() === "xoauth2";
}

import type { UserIdentity } from "../host.ts";
import {
  type FormatFunction,
  type FunctionGroup,
  integerFunction,
  setsNum,
  setsStr,
  stringFunction,
} from "./entry.ts";

function identityPart(part: Exclude<keyof UserIdentity, "isMine">, help: string): FormatFunction {
  const operation = setsStr("LS_LIT", "constantText", ({ host }) => host.identity[part]);
  return stringFunction("none", help, operation);
}

export function secondsNow(): number {
  return Math.floor(Date.now() / 1000);
}

export const userFunctions: FunctionGroup = {
  me: identityPart("login", "your login name"),
  myhost: identityPart("host", "this host's name, or localname from mts.conf"),
  myname: identityPart("name", "your full name"),
  localmbox: identityPart("mailbox", "your name and address, as in a From field"),
  getenv: stringFunction(
    "text",
    "the value of an environment variable",
    setsStr("LS_GETENV", "variable", ({ host }, { text }) => host.variable(text) ?? ""),
  ),
  profile: stringFunction(
    "text",
    "the value of an entry in the profile or the context",
    setsStr("LS_CFIND", "entry", ({ host }, { text }) => host.entry(text) ?? ""),
  ),
  timenow: integerFunction("none", "seconds since 1970", setsNum("LV_LIT", "constantValue", secondsNow)),
};

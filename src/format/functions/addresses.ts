import { type Address, bareAddress, friendlyAddress, properAddress } from "../../header/address.ts";
import { firstAddress, parseAddresses } from "../../header/address-parser.ts";
import { repairAddresses } from "../../header/address-repair.ts";
import { isAuthorField } from "../../header/field-names.ts";
import type { Component } from "../component.ts";
import type { Machine } from "../machine.ts";
import { LV_COMPFLAG } from "../operations.ts";
import { type Instruction, type Operation, operation } from "../program.ts";
import {
  type FormatFunction,
  type FunctionGroup,
  integerFunction,
  ours,
  setsNum,
  setsStr,
  stringFunction,
} from "./entry.ts";

const PARSEADDR = operation("PARSEADDR", "parsedComponent", (machine, instruction) => {
  const component = machine.component(instruction.component);
  component.address ??= firstAddress(component.text ?? "");
  component.parsed ||= component.address.error === undefined;
});

function addressOf(machine: Machine, { component }: Instruction): Address {
  return machine.component(component).address ?? firstAddress("");
}

function addressString(name: string, help: string, read: (address: Address) => string): FormatFunction {
  const load = setsStr(
    name,
    "parsedComponent",
    (machine, step) => read(addressOf(machine, step)) || undefined,
  );
  return { ...stringFunction("address", help, load), parse: PARSEADDR };
}

function addressNumber(
  name: string,
  help: string,
  read: (address: Address) => number | boolean,
): FormatFunction {
  const load = setsNum(name, "parsedComponent", (machine, step) => read(addressOf(machine, step)));
  return { ...integerFunction("address", help, load), parse: PARSEADDR };
}

function nameAndAddress(address: Address): string {
  if (!address.mailbox) return "";
  return address.name ? `${address.name} <${bareAddress(address)}>` : bareAddress(address);
}

/** Makes the user's address, if the list has one, all that later escapes see of it, as nmh does. */
function findMine(machine: Machine, component: Component): Address | undefined {
  const addresses = parseAddresses(component.text ?? "");
  const [first] = addresses;
  const isList = first !== undefined && first.error === undefined;
  const mine = isList ? addresses.find((address) => machine.host.identity.isMine(address)) : undefined;
  component.address = mine ?? (isList ? first : undefined);
  component.parsed ||= isList;
  component.flag = mine !== undefined || component.text === undefined;
  if (mine) {
    machine.str = nameAndAddress(mine);
    component.text = mine.text;
  }
  return mine;
}

const MYMBOX = operation("MYMBOX", "parsedComponent", (machine, { component }) => {
  findMine(machine, machine.component(component));
});

/** Like MYMBOX, but a component without the user's address is left empty. */
function keepOnlyMine(name: string): Operation {
  return operation(name, "parsedComponent", (machine, instruction) => {
    const component = machine.component(instruction.component);
    component.address = findMine(machine, component);
    component.text = component.address?.text;
  });
}

/** Unlike `friendly`, it reads a faulty list as its sender meant it. */
const DISPLAYNAME = setsStr("LS_DISPLAYNAME", "parsedComponent", (machine, { component }) => {
  const { text = "", address } = machine.component(component);
  const [repaired] = repairAddresses(text, { namesAuthor: isAuthorField(component.name) }) ?? [];
  return friendlyAddress(repaired?.mailbox ? repaired : (address ?? firstAddress(text))) || undefined;
});

export const addressFunctions: FunctionGroup = {
  proper: addressString("LS_822ADDR", "the address as RFC 822 writes it", properAddress),
  friendly: addressString("LS_FRIENDLY", "the name, else the comment, else the address", friendlyAddress),
  displayname: ours({
    ...stringFunction("address", "like friendly, but repairs a faulty address first", DISPLAYNAME),
    parse: PARSEADDR,
  }),
  addr: addressString("LS_ADDR", "mailbox@host, or host!mailbox", bareAddress),
  pers: addressString("LS_PERS", "the personal name", (address) => address.name),
  note: addressString("LS_NOTE", "the comments", (address) => address.note),
  mbox: addressString("LS_MBOX", "the part before the @", (address) => address.mailbox),
  host: addressString("LS_HOST", "the part after the @", (address) => address.host),
  nohost: addressNumber("LV_NOHOSTF", "1 if there is no host", ({ host, error }) => !host && !error),
  type: addressNumber("LV_HOSTTYPE", "0 local, 1 network, -1 UUCP, 2 unknown", (address) => address.type),
  path: addressString("LS_PATH", "the route before the address", (address) => address.route),
  ingrp: addressNumber("LV_INGRPF", "1 if the address is in a group", (address) => address.inGroup),
  gname: addressString("LS_GNAME", "the group's name", (address) => address.group),
  mymbox: {
    ...integerFunction("address", "1 if any address is yours, or the component is missing", LV_COMPFLAG),
    parse: MYMBOX,
  },
  getmymbox: {
    ...addressString("LS_MYMBOX", "the first address that is yours, with its name", nameAndAddress),
    parse: keepOnlyMine("GETMYMBOX"),
  },
  getmyaddr: {
    ...addressString("LS_ADDR", "the first address that is yours, without its name", bareAddress),
    parse: keepOnlyMine("GETMYADDR"),
  },
};

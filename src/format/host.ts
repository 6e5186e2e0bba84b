import type { Address } from "../header/address.ts";
import type { StyleName } from "../terminfo/theme.ts";

/** What switches a terminal's attributes. A string is empty where the terminal cannot. */
export interface TerminalStyles {
  readonly bold: string;
  readonly underline: string;
  readonly standout: string;
  readonly dim: string;
  readonly italic: string;
  readonly reset: string;
  readonly hasColor: boolean;
  /** `color` is an ANSI number from 0 to 255, where 1 is red. */
  foreground(color: number): string;
  background(color: number): string;
  named(name: StyleName): string;
}

export interface UserIdentity {
  readonly login: string;
  readonly name: string;
  readonly host: string;
  readonly mailbox: string;
  isMine(address: Address): boolean;
}

/** What stays the same from one run of a format to the next. */
export interface FormatHost {
  /** If false, characters beyond ASCII print as `?`. */
  readonly utf8: boolean;
  readonly identity: UserIdentity;
  terminal(): TerminalStyles;
  variable(name: string): string | undefined;
  /** From the profile, else from the context. */
  entry(name: string): string | undefined;
}

/** What one run of a format works on. Each method is called only if the format needs it. */
export interface FormatInput {
  /** The text of a component, by its lower-case name. It may come straight from a message. */
  component(name: string): string | undefined;
  /** What `%(width)` gives. */
  readonly width: number;
  /** The most columns to print, in all; no limit by default. */
  readonly limit?: number;
  readonly number?: number;
  /** The highest message number in the folder. */
  readonly lastNumber?: number;
  /** What `%(cur)` gives. A digest puts its volume here. */
  readonly current?: boolean | number;
  readonly unseen?: boolean;
  readonly thread?: string;
  /** Whether the subject is that of the message above it in its thread. */
  repeatsSubject?(): boolean;
  size?(): number;
  /** The time that stands in for a missing Date, in seconds since the epoch. */
  fileTime?(): number;
  inSequence?(name: string): boolean;
  preview?(): string;
  attachments?(): number;
  /** Chooses the entries, faulty ones too, that `%(formataddr)` or `%(concataddr)` adds. */
  keepsAddress?(address: Address, caller: "formataddr" | "concataddr"): boolean;
}

/** For output that is not meant for a terminal, such as a draft. */
export const NO_STYLES: TerminalStyles = {
  bold: "",
  underline: "",
  standout: "",
  dim: "",
  italic: "",
  reset: "",
  hasColor: false,
  foreground: () => "",
  background: () => "",
  named: () => "",
};

// The C library, for the system calls that Node lacks.
import { onDemand } from "../base/package.ts";

const koffi = onDemand<typeof import("koffi")>("koffi");

export type NativeCall = (...values: unknown[]) => number;

const declared = new Map<string, NativeCall>();

/** The function with this C prototype. Throws if the library has none. */
export function nativeCall(prototype: string): NativeCall {
  const call = declared.get(prototype) ?? koffi().load(null).func(prototype);
  declared.set(prototype, call);
  return call;
}

/** Why the last native call failed. */
export function lastErrno(): number {
  return koffi().errno();
}

import { existsSync, readdirSync } from "node:fs";
import { type Home, mail } from "./home.ts";

/** Messages keyed by number, whose subjects are m1, m2 and so on. */
export function numbered(numbers: number[], prefix = "m") {
  return Object.fromEntries(numbers.map((number) => [number, mail({ Subject: `${prefix}${number}` })]));
}

export function range(low: number, high: number) {
  return Array.from({ length: high - low + 1 }, (_, index) => low + index);
}

/** Each message's subject, by its number. */
export function subjects(home: Home, folder: string) {
  const subjectOf = (number: number) => /^Subject: (.*)/m.exec(home.read(`Mail/${folder}/${number}`))?.[1];
  return Object.fromEntries(home.numbers(folder).map((number) => [number, subjectOf(number)]));
}

/** The lines of a folder's sequences file, sorted. */
export function sequenceLines(home: Home, folder: string) {
  const file = `Mail/${folder}/.mh_sequences`;
  return existsSync(home.path(file)) ? home.read(file).split("\n").filter(Boolean).sort() : [];
}

/** Every name in a folder but its sequences file. */
export function fileNames(home: Home, folder: string) {
  return readdirSync(home.path(`Mail/${folder}`))
    .filter((name) => name !== ".mh_sequences")
    .sort();
}

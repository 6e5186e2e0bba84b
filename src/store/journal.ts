// What a batch of renumbering is about to do, so that the sequences can be repaired if it is killed.

import { existsSync, lstatSync, rmSync } from "node:fs";
import { join } from "node:path";
import { addToGroup } from "../base/collections.ts";
import { UserError } from "../base/errors.ts";
import { readJsonRecord } from "../system/json-record.ts";
import { replaceFile } from "../system/replace-file.ts";
import { fileIdAt } from "./message.ts";
import { NumberSet, type Range } from "./number-set.ts";
import { type Sequences, translate } from "./sequences.ts";

const FILE_NAME = ".tmh_renumbering";
const VERSION = 1;

export type Move = [from: number, to: number];

/** The file, as JSON. */
interface JournalRecord {
  version: number;
  moves: readonly Move[];
  /** Each message that is to move, with the number that it had and its file id. */
  messages: [number: number, key: string][];
  /** The sequences, cut down to those messages. The name is part of the stored format. */
  marks: { name: string; isPrivate: boolean; ranges: readonly Range[] }[];
}

/** The number that each moved message ends with, by the one that it started with. */
export function netEffect(moves: readonly Move[]): Map<number, number> {
  const origins = new Map<number, number>();
  for (const [from, to] of moves) {
    origins.set(to, origins.get(from) ?? from);
    origins.delete(from);
  }
  return new Map([...origins].map(([now, before]) => [before, now]));
}

/**
 * It is written and removed under the lock of the folder's sequences, so one that is found under that
 * lock was left by a killed run. It names messages by their files and states their sequences in full, so it
 * is right however far that run got, and whatever nmh has done since.
 */
export class Journal {
  private readonly path: string;

  constructor(
    private readonly folderPath: string,
    /** The folder's messages as they are now. */
    private readonly list: () => NumberSet,
  ) {
    this.path = join(folderPath, FILE_NAME);
  }

  get exists(): boolean {
    return existsSync(this.path);
  }

  begin(moves: readonly Move[], sequences: Sequences): void {
    // Any that could be read has been dealt with by now, so this throws.
    if (this.exists) this.read();
    const moving = NumberSet.of(netEffect(moves).keys());
    const record: JournalRecord = {
      version: VERSION,
      moves,
      messages: moving.toArray().map((number) => [number, this.fileIdOf(number) ?? ""]),
      marks: [...sequences.byName].map(([name, { members, isPrivate }]) => {
        return { name, isPrivate, ranges: members.intersect(moving).ranges };
      }),
    };
    replaceFile(this.path, Buffer.from(JSON.stringify(record)));
  }

  end(): void {
    rmSync(this.path, { force: true });
  }

  /** Gives each message of a killed batch the sequences that it had. Throws if the journal cannot be read. */
  replay(sequences: Sequences): void {
    const record = this.read();
    if (!record) return;
    this.dropHalfMove(record);
    const newNumbers = this.find(record);
    const found = NumberSet.of(newNumbers.values());
    sequences.forget(NumberSet.of(record.moves.flat().filter((number) => !this.fileIdOf(number))));
    for (const { name, isPrivate, ranges } of record.marks) {
      const members = translate(NumberSet.ofRanges(ranges), newNumbers);
      if (name !== "cur") sequences.set(name, sequences.get(name).minus(found).union(members), isPrivate);
      else if (members.size > 0) sequences.set(name, members, isPrivate);
    }
  }

  private read(): JournalRecord | undefined {
    const isWhole = ({ moves, messages, marks }: JournalRecord): boolean =>
      [moves, messages, marks].every(Array.isArray);
    return readJsonRecord(this.path, { version: VERSION, isWhole }, (problem) => {
      throw new UserError(`${this.path} ${problem}; check the folder's marks, and remove it`);
    });
  }

  private fileIdOf(number: number): string | undefined {
    return fileIdAt(join(this.folderPath, `${number}`));
  }

  /** A move is a link and an unlink, or without links an empty file and a rename. This takes back the first. */
  private dropHalfMove({ moves, messages }: JournalRecord): void {
    const expected = new Map<string | undefined, number>();
    for (const [, key] of messages) expected.set(key, (expected.get(key) ?? 0) + 1);
    const keys = new Map(
      NumberSet.of(moves.flat())
        .toArray()
        .map((number) => [number, this.fileIdOf(number)]),
    );
    // Two messages may be links to one file, so only a count tells that there is a name too many.
    const names = new Map<string | undefined, number>();
    for (const key of keys.values()) names.set(key, (names.get(key) ?? 0) + 1);
    const halfMove = moves.find(([from, to]) => {
      const [key, keyAtTarget] = [keys.get(from), keys.get(to)];
      if (!expected.has(key) || keyAtTarget === undefined) return false;
      if (key === keyAtTarget) return (names.get(key) ?? 0) > (expected.get(key) ?? 0);
      return !expected.has(keyAtTarget) && lstatSync(join(this.folderPath, `${to}`)).size === 0;
    });
    if (halfMove) rmSync(join(this.folderPath, `${halfMove[1]}`));
  }

  /** The number that each message has now, by the one that it had. */
  private find({ moves, messages }: JournalRecord): Map<number, number> {
    const sought = new Map<string | undefined, number[]>();
    for (const [number, key] of messages) addToGroup(sought, key, number);
    const newNumbers = new Map<number, number>();
    const lookAmong = (numbers: NumberSet): void => {
      for (const number of numbers) {
        const former = sought.get(this.fileIdOf(number))?.shift();
        if (former !== undefined) newNumbers.set(former, number);
      }
    };
    const planned = NumberSet.of(moves.flat());
    lookAmong(planned);
    if (newNumbers.size < messages.length) lookAmong(this.list().minus(planned));
    return newNumbers;
  }
}

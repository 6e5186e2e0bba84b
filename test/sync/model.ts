// One round of random operations on both sides, with a model of what both must hold after a complete sync.
import { renameSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { ServerAway } from "../../src/net/server.ts";
import { letter, type SyncedAccount } from "../support/sync/account.ts";
import { killedAt } from "../support/sync/kill.ts";
import { ALL_MAIL, GMAIL_SENT, GMAIL_TRASH, type MailServer } from "../support/sync/mail-server.ts";
import { described } from "../support/sync/phone.ts";

const FOLDERS = ["inbox", "archive", "outbox", "Work"];
const FLAGS = ["seen", "flagged", "answered"] as const;
const GONE = "gone";
type Side = "here" | "there";

/** What is expected of a message, and what has been done to it since the last whole sync. */
interface Expected {
  name: string;
  place: string;
  flags: Set<string>;
  /** The side that it is new on. */
  newOn?: Side;
  movedBy?: Side | "both";
  /** Where it was before it was moved. */
  agreedPlace?: string;
  changedFlags: Set<string>;
  wasMarked?: boolean;
  /** Its deleted file, and how to bring that back. */
  undo?: () => void;
  /** Whether it has outlived a deletion, which left a copy in the trash. */
  isRevived?: boolean;
  /** Where a copy must be kept, if it is gone. */
  keptIn?: "trash" | "backup";
}

function seeded(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1);
  return (count: number) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % count;
  };
}

export class Round {
  readonly story: string[] = [];
  readonly counts = { acts: 0, kills: 0, cuts: 0 };
  private readonly below: (count: number) => number;
  private readonly expected: Expected[] = [];
  private readonly mailboxes: Record<string, string>;
  private wasInterrupted = false;
  private wasRenumbered = false;

  /** `server` is given if the round may renumber its mailboxes. */
  constructor(
    seed: number,
    private readonly account: SyncedAccount,
    private readonly server?: MailServer,
  ) {
    this.below = seeded(seed);
    this.mailboxes = server?.isGmail
      ? { inbox: "INBOX", archive: ALL_MAIL, outbox: GMAIL_SENT, Work: "Work", [GONE]: GMAIL_TRASH }
      : { inbox: "INBOX", archive: "Archive", outbox: "Sent", Work: "Work", [GONE]: "Trash" };
  }

  async play() {
    await this.account.phone.client.mailboxCreate("Work");
    for (let count = 0; count < 4; count++) await this.arrive();
    for (let spell = 0; spell < 3; spell++) {
      if (spell > 0) await this.actAtRandom(2 + this.below(5));
      for (let faults = this.below(4); faults > 0; faults--) {
        await this.syncWithFault();
        if (spell > 0) await this.actAtRandom(this.below(3));
      }
      await this.syncAndCompare();
    }
    expect(await this.account.sync()).toEqual([]);
  }

  private pick<Item>(items: readonly Item[]) {
    return items[this.below(Math.max(1, items.length))];
  }

  private async actAtRandom(count: number) {
    const acts = [
      ...[this.arrive, this.file, this.markHere, this.markThere, this.undo, this.shuffle],
      ...[this.moveHere, this.moveHere, this.moveHere, this.moveThere, this.moveThere, this.upheave],
    ];
    const before = this.story.length;
    for (let done = 0; done < count; done++) await this.pick(acts).call(this);
    this.counts.acts += this.story.length - before;
  }

  /** One message in three has no Message-ID, and the same header and size as the others that have none. */
  private create(place: string, newOn: Side) {
    const name = `m${10 + this.expected.length}`;
    const flags = FLAGS.filter(() => this.below(3) === 0);
    this.expected.push({ name, place, flags: new Set(flags), newOn, changedFlags: new Set() });
    this.story.push(`${described(name, flags)} is new ${newOn}, in ${place}`);
    const isTwin = this.below(3) === 0 && place !== "outbox";
    return { flags, content: letter(name, isTwin ? { "Message-ID": undefined, Subject: "Alike" } : {}) };
  }

  private async arrive() {
    const place = this.pick(["inbox", "inbox", "Work", "outbox"]);
    const { content, flags } = this.create(place, "there");
    await this.account.phone.add(this.mailboxes[place], content, flags);
  }

  private file() {
    const place = this.pick(FOLDERS);
    const { content, flags } = this.create(place, "here");
    const number = this.folder(place).add(Buffer.from(content));
    for (const flag of FLAGS) this.setFlag(place, number, flag, flags.includes(flag));
  }

  private folder(name: string) {
    return this.account.home.store().ensureFolder(`+${name}`);
  }

  private setFlag(place: string, number: number, flag: string, isSet: boolean) {
    const folder = this.folder(place);
    if (flag === "answered") {
      const content = folder
        .message(number)
        .readAll()
        .toString()
        .replace(/^Replied:.*\n/, "");
      // As anno does, it goes by way of a temporary file in the folder.
      folder.stage().discard();
      return writeFileSync(folder.messagePath(number), (isSet ? "Replied: today\n" : "") + content);
    }
    const [sequence, isMember] = flag === "seen" ? ["unseen", !isSet] : ["flagged", isSet];
    folder.updateSequences((sequences) => sequences[isMember ? "add" : "remove"](sequence, [number]));
  }

  /** A random message, if that side has exactly one copy of it. */
  private async choose(side: Side, isAllowed: (message: Expected) => boolean) {
    const message = this.pick(this.expected.filter(isAllowed));
    const held = side === "here" ? this.heldHere() : await this.heldThere();
    const [found, second] = held.filter(({ name, place }) => name === message?.name && place !== GONE);
    return found && !second && !found.flags.includes("deleted") ? { message, ...found } : undefined;
  }

  private heldHere() {
    return FOLDERS.flatMap((place) => this.account.messages(place).map((found) => ({ ...found, place })));
  }

  private async heldThere() {
    const held = [];
    for (const [place, mailbox] of Object.entries(this.mailboxes)) {
      for (const found of await this.account.phone.messages(mailbox)) held.push({ ...found, place });
    }
    const isLabelled = (name: string) =>
      held.some((other) => other.name === name && !["archive", GONE].includes(other.place));
    return held.filter(
      ({ name, place }) => !(this.server?.isGmail && place === "archive" && isLabelled(name)),
    );
  }

  /** A flag changes once between whole syncs: nothing can tell a change and its reversal from a crash. */
  private async mark(side: Side, apply: (found, flag, isSet: boolean) => unknown) {
    const flag = this.pick(FLAGS);
    const found = await this.choose(side, ({ changedFlags, newOn }) => !changedFlags.has(flag) && !newOn);
    if (!found) return;
    const { message } = found;
    const isSet = !message.flags.has(flag);
    this.story.push(`${message.name} is ${isSet ? "" : "not "}${flag} ${side}`);
    message.flags[isSet ? "add" : "delete"](flag);
    message.changedFlags.add(flag);
    message.wasMarked = true;
    await apply(found, flag, isSet);
  }

  private markHere() {
    return this.mark("here", ({ place, number }, flag, isSet) => this.setFlag(place, number, flag, isSet));
  }

  private markThere() {
    const { phone } = this.account;
    return this.mark("there", ({ place, name }, flag, isSet) =>
      phone.mark(this.mailboxes[place], name, flag, isSet),
    );
  }

  /** Both sides may move a message only while no cut-off run can have settled the first move. */
  private mayMove({ movedBy, newOn }: Expected, side: Side) {
    if (movedBy === side || movedBy === undefined) return newOn === undefined || newOn === side;
    return movedBy !== "both" && !this.wasInterrupted && !newOn;
  }

  private expectMove(message: Expected, side: Side, from: string, to: string) {
    this.story.push(`${message.name} goes from ${from} to ${to} ${side}`);
    message.agreedPlace ??= from;
    const isConflict = message.movedBy !== undefined && message.movedBy !== side;
    const [here, there] = side === "here" ? [to, message.place] : [message.place, to];
    message.movedBy = isConflict ? "both" : side;
    // In a conflict a move wins over a delete, and otherwise the local change wins.
    if (!isConflict || message.place === message.agreedPlace) message.place = to;
    else message.place = here === GONE ? there : here;
    // A message that is filed again after a deletion is a fresh copy, with the flags of its own side.
    if (isConflict && [here, there].includes(GONE))
      Object.assign(message, { changedFlags: new Set(FLAGS), isRevived: true });
    message.keptIn =
      message.place !== GONE || message.newOn || isConflict
        ? undefined
        : side === "here"
          ? "trash"
          : "backup";
  }

  private async moveHere() {
    const found = await this.choose("here", (message) => this.mayMove(message, "here"));
    const to = this.pick([...FOLDERS, GONE, GONE].filter((place) => place !== found?.place));
    if (!found || !this.isFair(found.message, to)) return;
    const { message, place, number } = found;
    const path = this.folder(place).messagePath(number);
    const before = this.folder(place).sequences();
    const kept = this.account.home.path(`Mail/${place}/,kept-${this.story.length}`);
    const fileIn = (name: string) => {
      const target = this.folder(name);
      const filed = target.claimNumber((free) => !renameSync(kept, free));
      target.updateSequences((sequences) => sequences.inherit(before, new Map([[number, filed]])));
    };
    renameSync(path, kept);
    this.folder(place).updateSequences(() => {});
    this.expectMove(message, "here", place, to);
    if (to !== GONE) return fileIn(to);
    message.undo = () => {
      fileIn(place);
      this.story.push(`${message.name} is brought back to ${place}`);
      Object.assign(message, { place, movedBy: "here", keptIn: undefined, undo: undefined });
      message.flags = new Set(found.flags);
    };
    // The model does not follow flags through a deletion.
    if (message.changedFlags.size > 0 || message.movedBy === "both") message.undo = undefined;
    message.changedFlags = new Set(FLAGS);
  }

  /** Leaves out the mixtures whose result the manual does not promise. */
  private isFair({ wasMarked, movedBy, place }: Expected, to: string) {
    const isDeletion = to === GONE || place === GONE;
    if (isDeletion && this.wasRenumbered && movedBy !== undefined) return false;
    return !(isDeletion && movedBy !== undefined && wasMarked);
  }

  private undo() {
    this.pick(this.expected.filter(({ undo, movedBy }) => undo && movedBy !== "both"))?.undo();
  }

  private async moveThere() {
    const { phone } = this.account;
    const found = await this.choose("there", (message) => this.mayMove(message, "there"));
    const to = this.pick([...FOLDERS, GONE].filter((place) => place !== found?.place));
    if (!found || !this.isFair(found.message, to) || (to === GONE && this.wasRenumbered)) return;
    const { message, place, name } = found;
    // Of Gmail's archive, only mail that we had is mirrored.
    const isOnlyArchived = this.server?.isGmail && to === "archive";
    if (isOnlyArchived && (message.newOn || message.movedBy === "here")) return;
    message.undo = undefined;
    this.expectMove(message, "there", place, to);
    if (isOnlyArchived) await phone.expunge(this.mailboxes[place], name);
    else await phone.move(this.mailboxes[place], name, this.mailboxes[to]);
  }

  /** As sortm and folder -pack do. */
  private shuffle() {
    const folder = this.folder(this.pick(FOLDERS));
    const numbers = folder.numbers().toArray().toReversed();
    this.story.push(`${folder.name} is sorted`);
    for (const number of numbers) renameSync(folder.messagePath(number), `${folder.path}/sorting${number}`);
    for (const [index, number] of numbers.entries())
      renameSync(`${folder.path}/sorting${number}`, folder.messagePath(index + 1));
    const newNumbers = new Map(numbers.map((number, index) => [number, index + 1]));
    folder.sequenceFile.update((sequences) => sequences.renumber(newNumbers));
  }

  private upheave() {
    const hasDeletions = this.expected.some(
      ({ place, movedBy }) => place === GONE && movedBy && movedBy !== "here",
    );
    if (this.server && !hasDeletions && this.below(2) === 0) {
      const place = this.pick(FOLDERS);
      this.story.push(`${place} gets a new UIDVALIDITY`);
      this.server.renumber(this.mailboxes[place]);
      this.wasRenumbered = true;
    } else {
      this.story.push("the mail directory is restored from a backup");
      this.account.restoreFromBackup();
    }
  }

  private async syncWithFault() {
    const { account, counts } = this;
    const { relay } = account;
    this.wasInterrupted = true;
    if (this.below(2) === 0) {
      const call = 1 + this.below(this.pick([15, 50]));
      this.story.push(`sync is killed at call ${call}`);
      counts.kills += Number(await killedAt(call, relay.cut, () => account.sync()));
    } else {
      relay.chunksLeft = 12 + this.below(this.pick([80, 200]));
      this.story.push(`sync is cut off at chunk ${relay.chunksLeft}`);
      await account.sync().catch((error) => {
        if (!(error instanceof ServerAway)) throw error;
        counts.cuts++;
      });
      relay.chunksLeft = Number.POSITIVE_INFINITY;
    }
    await relay.drained();
  }

  private async syncAndCompare() {
    const { account, expected } = this;
    this.story.push(`sync: ${(await account.sync()).join("; ")}`);
    const live = expected.filter(({ place }) => place !== GONE);
    const listed = (held) =>
      held.map(({ name, place, flags }) => `${place} ${described(name, flags)}`).sort();
    const wanted = listed(
      live.map((message) => ({ ...message, flags: FLAGS.filter((flag) => message.flags.has(flag)) })),
    );
    const there = await this.heldThere();
    expect(listed(this.heldHere()), "the folders").toEqual(wanted);
    expect(listed(there.filter(({ place }) => place !== GONE)), "the server").toEqual(wanted);

    const backups = FOLDERS.flatMap((folder) => account.backups(folder));
    for (const { name, keptIn } of expected.filter(({ isRevived }) => !isRevived)) {
      const inTrash = there.filter((found) => found.name === name && found.place === GONE);
      expect(inTrash.length, `copies of ${name} in the trash`).toBeLessThanOrEqual(1);
      if (keptIn === "trash") expect(inTrash, `${name} in the trash`).toHaveLength(1);
      if (keptIn === "backup") expect(backups).toContain(name);
    }
    for (const message of expected) {
      Object.assign(message, {
        newOn: undefined,
        movedBy: undefined,
        agreedPlace: undefined,
        wasMarked: false,
        changedFlags: new Set(),
      });
    }
    [this.wasInterrupted, this.wasRenumbered] = [false, false];
  }
}

// One round of random operations here, on a phone and on a second machine, with a model of what all must hold
// after a complete sync.

import { linkSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { ConnectionError } from "../../src/net/server.ts";
import { addMessage } from "../../src/store/delivery.ts";
import { suspendUnusedRecords } from "../../src/sync/record/suspend.ts";
import { StagedFile } from "../../src/system/staged-file.ts";
import { namedMessage, type SyncedAccount } from "../support/sync/account.ts";
import { killedAt } from "../support/sync/kill.ts";
import { ALL_MAIL, GMAIL_SENT, GMAIL_TRASH, type MailServer } from "../support/sync/mail-server.ts";
import { withFlags } from "../support/sync/other-client.ts";

const FOLDERS = ["inbox", "archive", "outbox", "Work"];
const FLAGS = ["seen", "flagged", "answered"] as const;
const GONE = "gone";
type Side = "local" | "remote";

/** What is expected of a message, and what has been done to it since the last whole sync. */
interface Expected {
  name: string;
  location: string;
  flags: Set<string>;
  /** The side that it is new on. */
  newOn?: Side;
  movedBy?: Side | "both";
  /** Where it was before it was moved. */
  baseLocation?: string;
  changedFlags: Set<string>;
  hadFlagChange?: boolean;
  /** A refile that tmh did not make gives `flagged` back, so the model never combines the two. */
  wasUnflaggedHere?: boolean;
  wasMovedHere?: boolean;
  /** Set if a refile has taken it out of `flagged`, which moving it back would turn into a change of that flag. */
  hasDroppedFlag?: boolean;
  /** Set if it has been linked into a second folder. Only the acts on links touch it then. */
  isLinked?: boolean;
  /** Its deleted file, and how to bring that back. */
  undo?: () => void;
  /** Whether it has outlived a deletion, which left a copy in the trash. */
  isRevived?: boolean;
  /** Where a copy must be kept, if it is gone. */
  keptIn?: "trash" | "backup";
}

/** Whether nothing has happened to it since the last whole sync. */
function isAtRest({ location, newOn, movedBy, changedFlags }: Expected) {
  return location !== GONE && !newOn && !movedBy && changedFlags.size === 0;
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
  readonly history: string[] = [];
  readonly counts = { acts: 0, kills: 0, cuts: 0, secondMachine: 0, links: 0, lineChanges: 0 };
  private readonly below: (count: number) => number;
  private readonly expected: Expected[] = [];
  private readonly mailboxes: Record<string, string>;
  private wasInterrupted = false;
  private uidValidityChanged = false;

  /** `server` is given if the round may renumber its mailboxes. */
  constructor(
    seed: number,
    private readonly account: SyncedAccount,
    private readonly second: SyncedAccount,
    private readonly server?: MailServer,
  ) {
    this.below = seeded(seed);
    this.mailboxes = server?.isGmail
      ? { inbox: "INBOX", archive: ALL_MAIL, outbox: GMAIL_SENT, Work: "Work", [GONE]: GMAIL_TRASH }
      : { inbox: "INBOX", archive: "Archive", outbox: "Sent", Work: "Work", [GONE]: "Trash" };
  }

  async play() {
    await this.account.otherClient.client.mailboxCreate("Work");
    for (let count = 0; count < 4; count++) await this.arrive();
    for (let phase = 0; phase < 3; phase++) {
      if (phase > 0) await this.actAtRandom(2 + this.below(5));
      for (let faults = this.below(4); faults > 0; faults--) {
        await this.syncWithFault();
        if (phase > 0) await this.actAtRandom(this.below(3));
      }
      await this.syncAndCompare();
      if (this.below(4) === 0) await this.changeLine();
    }
    expect([await this.account.sync(), await this.second.sync()]).toEqual([[], []]);
  }

  private pick<Item>(items: readonly Item[]) {
    return items[this.below(Math.max(1, items.length))];
  }

  private async actAtRandom(count: number) {
    const acts = [
      ...[this.arrive, this.file, this.flagLocal, this.flagRemote, this.undo, this.renumberFolder],
      ...[this.moveLocal, this.moveLocal, this.moveLocal, this.moveRemote, this.moveRemote, this.resetIds],
      ...[this.flagSecond, this.moveSecond, this.link, this.changeLink],
    ];
    const before = this.history.length;
    for (let done = 0; done < count; done++) await this.pick(acts).call(this);
    this.counts.acts += this.history.length - before;
  }

  /** One message in three has no Message-ID, and the same header and size as the others that have none. */
  private create(location: string, newOn: Side) {
    const name = `m${10 + this.expected.length}`;
    const flags = FLAGS.filter(() => this.below(3) === 0);
    this.expected.push({ name, location, flags: new Set(flags), newOn, changedFlags: new Set() });
    this.history.push(`${withFlags(name, flags)} is new ${newOn}, in ${location}`);
    const isTwin = this.below(3) === 0 && location !== "outbox";
    return {
      flags,
      content: namedMessage(name, isTwin ? { "Message-ID": undefined, Subject: "Alike" } : {}),
    };
  }

  private async arrive() {
    const location = this.pick(["inbox", "inbox", "Work", "outbox"]);
    const { content, flags } = this.create(location, "remote");
    await this.account.otherClient.add(this.mailboxes[location], content, flags);
  }

  private file() {
    const location = this.pick(FOLDERS);
    const { content, flags } = this.create(location, "local");
    const number = addMessage(this.folder(location), Buffer.from(content));
    for (const flag of FLAGS) this.setFlag(location, number, flag, flags.includes(flag));
  }

  private folder(name: string, machine = this.account) {
    return machine.home.store().ensureFolder(`+${name}`);
  }

  private setFlag(location: string, number, flag: string, isSet: boolean, machine = this.account) {
    const folder = this.folder(location, machine);
    if (flag === "answered") {
      const content = folder
        .message(number)
        .readAll()
        .toString()
        .replace(/^Replied:.*\n/, "");
      // As anno does, it goes by way of a temporary file in the folder.
      new StagedFile(folder.path, folder.messageMode).discard();
      return writeFileSync(folder.messagePath(number), (isSet ? "Replied: today\n" : "") + content);
    }
    const [sequence, isMember] = flag === "seen" ? ["unseen", !isSet] : ["flagged", isSet];
    folder.updateSequences((sequences) => sequences[isMember ? "add" : "remove"](sequence, [number]));
  }

  /** A random message, if that side has exactly one copy of it. */
  private async choose(side: Side, isAllowed: (message: Expected) => boolean) {
    const message = this.pick(this.expected.filter((other) => !other.isLinked && isAllowed(other)));
    const held = side === "local" ? this.localMessages() : await this.remoteMessages();
    const [found, second] = held.filter(({ name, location }) => name === message?.name && location !== GONE);
    return found && !second && !found.flags.includes("deleted") ? { message, ...found } : undefined;
  }

  private localMessages(machine = this.account) {
    return FOLDERS.flatMap((location) => machine.messages(location).map((found) => ({ ...found, location })));
  }

  private async remoteMessages() {
    const held = [];
    for (const [location, mailbox] of Object.entries(this.mailboxes)) {
      for (const found of await this.account.otherClient.messages(mailbox)) held.push({ ...found, location });
    }
    const isLabelled = (name: string) =>
      held.some((other) => other.name === name && !["archive", GONE].includes(other.location));
    return held.filter(
      ({ name, location }) => !(this.server?.isGmail && location === "archive" && isLabelled(name)),
    );
  }

  /** A flag changes once between whole syncs: nothing can tell a change and its reversal from a crash. */
  private async storeFlag(side: Side, apply: (found, flag, isSet: boolean) => unknown) {
    const flag = this.pick(FLAGS);
    const found = await this.choose(side, ({ changedFlags, newOn }) => !changedFlags.has(flag) && !newOn);
    if (!found) return;
    const { message } = found;
    const isSet = !message.flags.has(flag);
    const isUnflagging = side === "local" && flag === "flagged" && !isSet;
    if (isUnflagging && message.wasMovedHere) return;
    message.wasUnflaggedHere ||= isUnflagging;
    this.history.push(`${message.name} is ${isSet ? "" : "not "}${flag} ${side}`);
    message.flags[isSet ? "add" : "delete"](flag);
    message.changedFlags.add(flag);
    message.hadFlagChange = true;
    await apply(found, flag, isSet);
  }

  private flagLocal() {
    return this.storeFlag("local", ({ location, number }, flag, isSet) =>
      this.setFlag(location, number, flag, isSet),
    );
  }

  private flagRemote() {
    const { otherClient } = this.account;
    return this.storeFlag("remote", ({ location, name }, flag, isSet) =>
      otherClient.storeFlag(this.mailboxes[location], name, flag, isSet),
    );
  }

  /** The second machine syncs, makes one change, and syncs again, so the first sees a change on the server. */
  private async onSecondMachine(name: string, location: string, change: (number) => void) {
    const { second } = this;
    await second.sync();
    const found = this.localMessages(second).find((held) => held.name === name && held.location === location);
    // On Gmail it lacks what was archived before it saw it.
    if (!found && this.server?.isGmail && location === "archive") return false;
    expect(found, `${name} on the second machine`).toBeDefined();
    this.history.push("  (on the second machine)");
    this.counts.secondMachine++;
    change(found?.number);
    if (this.below(2) === 0) await this.syncWithFault(second);
    await second.sync();
    return true;
  }

  private flagSecond() {
    return this.storeFlag("remote", async ({ location, name }, flag, isSet) => {
      const change = (number) => this.setFlag(location, number, flag, isSet, this.second);
      if (await this.onSecondMachine(name, location, change)) return;
      await this.account.otherClient.storeFlag(this.mailboxes[location], name, flag, isSet);
    });
  }

  private moveSecond() {
    return this.moveRemote((name, from, to) =>
      this.onSecondMachine(name, from, (number) => {
        const source = this.folder(from, this.second);
        if (to === GONE) rmSync(source.messagePath(number));
        else
          this.fileIn(this.folder(to, this.second), source.messagePath(number), source.sequences(), number);
        source.updateSequences(() => {});
      }),
    );
  }

  /** Moves the file at `path`, which had `number` in `sequences`. Returns its new number. */
  private fileIn(target, path: string, sequences, number) {
    const filed = target.claimNumber((free) => !renameSync(path, free));
    target.updateSequences((own) => own.inherit(sequences, new Map([[number, filed]])));
    return filed;
  }

  /** As `refile -link` does. On Gmail, two copies would share their flags. */
  private async link() {
    const found = await this.choose("local", (message) => isAtRest(message) && message.location !== "outbox");
    if (!found || this.server?.isGmail) return;
    const { message, location, number } = found;
    const to = this.pick(["inbox", "archive", "Work"].filter((other) => other !== location));
    const target = this.folder(to);
    target.claimNumber((free) => !linkSync(this.folder(location).messagePath(number), free));
    target.updateSequences(() => {});
    this.history.push(`${message.name} is linked from ${location} to ${to}`);
    this.counts.links++;
    message.isLinked = true;
    const flags = new Set(["seen", ...found.flags.filter((flag) => flag === "answered")]);
    this.expected.push({ ...message, location: to, flags, newOn: "local", changedFlags: new Set() });
  }

  /** Changes a flag of one of two linked copies, on either side, or deletes one here. */
  private async changeLink() {
    const { account, expected } = this;
    const message = this.pick(expected.filter(({ isLinked }) => isLinked));
    const copies = expected.filter(({ name }) => name === message?.name);
    if (copies.length < 2 || !copies.every(isAtRest)) return;
    const pathOf = ({ location, name }: Expected) =>
      account.home.path(`Mail/${location}/${account.numberOf(location, name)}`);
    const { name, location } = message;
    const side = this.pick(["local", "remote", GONE]);
    const flag = this.pick(FLAGS);
    const isSet = !message.flags.has(flag);
    this.history.push(
      `the link of ${name} in ${location} is ${side === GONE ? GONE : `${isSet ? "" : "not "}${flag} ${side}`}`,
    );
    this.counts.links++;
    if (side === GONE) {
      rmSync(pathOf(message));
      this.folder(location).updateSequences(() => {});
      return void Object.assign(message, { location: GONE, movedBy: "local" });
    }
    // An annotation in place is in every link to the file.
    const sharesFile = (copy: Expected) => statSync(pathOf(copy)).ino === statSync(pathOf(message)).ino;
    for (const copy of side === "local" && flag === "answered" ? copies.filter(sharesFile) : [message]) {
      copy.flags[isSet ? "add" : "delete"](flag);
      copy.changedFlags.add(flag);
    }
    if (side === "local") this.setFlag(location, Number(account.numberOf(location, name)), flag, isSet);
    else await account.otherClient.storeFlag(this.mailboxes[location], name, flag, isSet);
  }

  /** While the line lacks -sync or names another folder, each side loses a message. Neither loss is repeated. */
  private async changeLine() {
    const { account, expected } = this;
    // A first run leaves Gmail's archived mail local.
    if (this.server?.isGmail) return;
    const interim = this.pick(["-nosync", `+other${this.counts.lineChanges} -sync`]);
    this.history.push(`the line has ${interim} for a time`);
    this.counts.lineChanges++;
    account.editProfile("-sync", interim);
    if (interim !== "-nosync") await account.sync();
    // Every other time, no tmh command runs while -sync is off.
    else if (this.counts.lineChanges % 2 === 0) await suspendUnusedRecords(account.home.store());
    const here = await this.choose("local", isAtRest);
    const there = await this.choose("remote", (message) => isAtRest(message) && message !== here?.message);
    this.history.push(`${here?.name} is deleted here, and ${there?.name} on the server`);
    if (here) rmSync(this.folder(here.location).messagePath(here.number));
    if (here) this.folder(here.location).updateSequences(() => {});
    if (there) await account.otherClient.expunge(this.mailboxes[there.location], there.name);
    account.editProfile(interim, "-sync");
    for (const message of expected) message.undo = undefined;
    if (this.below(2) === 0) await this.syncWithFault();
    await account.sync();
    await account.sync({ upload: true });
    await this.syncAndCompare();
  }

  /** Both sides may move a message only while no cut-off run can have settled the first move. */
  private mayMove({ movedBy, newOn }: Expected, side: Side) {
    if (movedBy === side || movedBy === undefined) return newOn === undefined || newOn === side;
    return movedBy !== "both" && !this.wasInterrupted && !newOn;
  }

  private expectMove(message: Expected, side: Side, from: string, to: string) {
    this.history.push(`${message.name} goes from ${from} to ${to} ${side}`);
    message.baseLocation ??= from;
    const isConflict = message.movedBy !== undefined && message.movedBy !== side;
    const [local, remote] = side === "local" ? [to, message.location] : [message.location, to];
    message.movedBy = isConflict ? "both" : side;
    // In a conflict a move wins over a delete, and otherwise the local change wins.
    if (!isConflict || message.location === message.baseLocation) message.location = to;
    else message.location = local === GONE ? remote : local;
    // A message that is filed again after a deletion is a fresh copy, with the flags of its own side.
    if (isConflict && [local, remote].includes(GONE))
      Object.assign(message, { changedFlags: new Set(FLAGS), isRevived: true });
    message.keptIn =
      message.location !== GONE || message.newOn || isConflict
        ? undefined
        : side === "local"
          ? "trash"
          : "backup";
  }

  private async moveLocal() {
    const found = await this.choose(
      "local",
      (message) => this.mayMove(message, "local") && !message.wasUnflaggedHere && !message.hasDroppedFlag,
    );
    const to = this.pick([...FOLDERS, GONE, GONE].filter((location) => location !== found?.location));
    if (!found || !this.isSpecified(found.message, to)) return;
    const { message, location, number } = found;
    const path = this.folder(location).messagePath(number);
    const before = this.folder(location).sequences();
    const kept = this.account.home.path(`Mail/${location}/,kept-${this.history.length}`);
    const fileIn = (name: string) => this.fileIn(this.folder(name), kept, before, number);
    // A shell's refile drops the sequences.
    message.hasDroppedFlag = to !== GONE && isAtRest(message) && this.below(2) === 0;
    if (message.hasDroppedFlag) before.remove("flagged", [number]);
    message.wasMovedHere = true;
    renameSync(path, kept);
    this.folder(location).updateSequences(() => {});
    this.expectMove(message, "local", location, to);
    if (to !== GONE) return fileIn(to);
    message.undo = () => {
      fileIn(location);
      this.history.push(`${message.name} is brought back to ${location}`);
      Object.assign(message, {
        location,
        movedBy: "local",
        wasMovedHere: true,
        keptIn: undefined,
        undo: undefined,
      });
      message.flags = new Set(found.flags);
    };
    // The model does not follow flags through a deletion.
    if (message.changedFlags.size > 0 || message.movedBy === "both") message.undo = undefined;
    message.changedFlags = new Set(FLAGS);
  }

  /** Leaves out the mixtures whose result the manual does not promise. */
  private isSpecified({ hadFlagChange, movedBy, location }: Expected, to: string) {
    const isDeletion = to === GONE || location === GONE;
    if (isDeletion && this.uidValidityChanged && movedBy !== undefined) return false;
    return !(isDeletion && movedBy !== undefined && hadFlagChange);
  }

  private undo() {
    this.pick(this.expected.filter(({ undo, movedBy }) => undo && movedBy !== "both"))?.undo();
  }

  /** The phone moves it, unless `moveElsewhere` does. */
  private async moveRemote(moveElsewhere?: (name: string, from: string, to: string) => Promise<boolean>) {
    const { otherClient } = this.account;
    const found = await this.choose("remote", (message) => this.mayMove(message, "remote"));
    const to = this.pick([...FOLDERS, GONE].filter((location) => location !== found?.location));
    if (!found || !this.isSpecified(found.message, to) || (to === GONE && this.uidValidityChanged)) return;
    const { message, location, name } = found;
    // Of Gmail's archive, only mail that we had is mirrored.
    const isOnlyArchived = this.server?.isGmail && to === "archive";
    if (isOnlyArchived && (message.newOn || message.movedBy === "local")) return;
    message.undo = undefined;
    this.expectMove(message, "remote", location, to);
    if (await moveElsewhere?.(name, location, to)) return;
    if (isOnlyArchived) await otherClient.expunge(this.mailboxes[location], name);
    else await otherClient.move(this.mailboxes[location], name, this.mailboxes[to]);
  }

  /** As sortm and folder -pack do. */
  private renumberFolder() {
    const folder = this.folder(this.pick(FOLDERS));
    const numbers = folder.numbers().toArray().toReversed();
    this.history.push(`${folder.name} is sorted`);
    for (const number of numbers) renameSync(folder.messagePath(number), `${folder.path}/sorting${number}`);
    for (const [index, number] of numbers.entries())
      renameSync(`${folder.path}/sorting${number}`, folder.messagePath(index + 1));
    const newNumbers = new Map(numbers.map((number, index) => [number, index + 1]));
    folder.sequenceFile.update((sequences) => sequences.renumber(newNumbers));
  }

  private async resetIds() {
    const hasDeletions = this.expected.some(
      ({ location, movedBy }) => location === GONE && movedBy && movedBy !== "local",
    );
    if (this.server && !hasDeletions && this.below(2) === 0) {
      const location = this.pick(FOLDERS);
      this.history.push(`${location} gets a new UIDVALIDITY`);
      // A deletion that the second machine had not seen would leave the message there.
      await this.second.sync();
      this.server.renumber(this.mailboxes[location]);
      await this.second.sync();
      this.uidValidityChanged = true;
    } else {
      this.history.push("the mail directory is restored from a backup");
      this.account.restoreFromBackup();
    }
  }

  private async syncWithFault(account = this.account) {
    const { counts } = this;
    const { relay } = account;
    this.wasInterrupted ||= account === this.account;
    if (this.below(2) === 0) {
      const call = 1 + this.below(this.pick([15, 50]));
      this.history.push(`sync is killed at call ${call}`);
      counts.kills += Number(await killedAt(call, relay.cut, () => account.sync()));
    } else {
      relay.chunksLeft = 12 + this.below(this.pick([80, 200]));
      this.history.push(`sync is cut off at chunk ${relay.chunksLeft}`);
      await account.sync().catch((error) => {
        if (!(error instanceof ConnectionError)) throw error;
        counts.cuts++;
      });
      relay.chunksLeft = Number.POSITIVE_INFINITY;
    }
    await relay.drained();
  }

  private async syncAndCompare() {
    const { account, expected } = this;
    this.history.push(`sync: ${(await account.sync()).join("; ")}`);
    const live = expected.filter(({ location }) => location !== GONE);
    const listed = (held) =>
      held.map(({ name, location, flags }) => `${location} ${withFlags(name, flags)}`).sort();
    const wanted = listed(
      live.map((message) => ({ ...message, flags: FLAGS.filter((flag) => message.flags.has(flag)) })),
    );
    const remote = await this.remoteMessages();
    expect(listed(this.localMessages()), "the folders").toEqual(wanted);
    expect(listed(remote.filter(({ location }) => location !== GONE)), "the server").toEqual(wanted);
    if (this.below(2) === 0) await this.syncWithFault(this.second);
    await this.second.sync();
    const isMirrored = (line: string) => !(this.server?.isGmail && line.startsWith("archive"));
    expect(listed(this.localMessages(this.second)).filter(isMirrored), "the second machine").toEqual(
      wanted.filter(isMirrored),
    );

    const backups = FOLDERS.flatMap((folder) => account.backups(folder));
    for (const { name, keptIn } of expected.filter(({ isRevived }) => !isRevived)) {
      const inTrash = remote.filter((found) => found.name === name && found.location === GONE);
      expect(inTrash.length, `copies of ${name} in the trash`).toBeLessThanOrEqual(1);
      if (keptIn === "trash") expect(inTrash, `${name} in the trash`).toHaveLength(1);
      if (keptIn === "backup") expect(backups).toContain(name);
    }
    for (const message of expected) {
      Object.assign(message, {
        newOn: undefined,
        movedBy: undefined,
        baseLocation: undefined,
        hadFlagChange: false,
        wasUnflaggedHere: false,
        wasMovedHere: false,
        hasDroppedFlag: false,
        changedFlags: new Set(),
      });
    }
    [this.wasInterrupted, this.uidValidityChanged] = [false, false];
  }
}

import {
  appendFileSync,
  chmodSync,
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { describe, expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { openPackedFolder } from "../../../src/store/packed/open.ts";
import type { PackedFolder } from "../../../src/store/packed/packed-folder.ts";
import { Home, TMH } from "../../support/home.ts";
import { mbox, mmdf, numbered, stagedFiles, until } from "../../support/receiving.ts";

const [one, two, three, four] = numbered(4);

async function opened(content: string, name = "packed") {
  const home = new Home();
  const path = home.write("packed", content);
  if (name !== "packed") symlinkSync(path, home.path(name));
  const folder = (await openPackedFolder(home.store(), home.path(name), new Pacer())) as PackedFolder;
  return { home, path, folder, save: () => folder.write(new Pacer()) };
}

describe.each([
  ["mbox", mbox],
  ["MMDF", mmdf],
])("saving an %s file", (_, pack) => {
  it.each([
    [[1], [two, three, four]],
    [[3], [one, two, four]],
    [[1, 2, 3], [four]],
  ])("leaves out %j and keeps mail that came meanwhile", async (removed, kept) => {
    const { home, path, folder, save } = await opened(pack([one, two, three]));
    folder.remove(removed);
    appendFileSync(path, pack([four]));
    await save();
    expect(home.read("packed")).toBe(pack(kept));
  });

  it.each([
    ["shortened", () => pack([one, two])],
    ["reordered", () => pack([two, one, three])],
    ["edited and added to", () => pack([one, two.replace("xxx", "yyy"), three, four])],
    ["given more of its last message", () => `${pack([one, two, three])}more text\n`],
  ])("is refused if the file was %s", async (_, changed) => {
    const { home, path, folder, save } = await opened(pack([one, two, three]));
    folder.remove([3]);
    writeFileSync(path, changed());
    await expect(save()).rejects.toThrow("was changed by another program");
    expect(home.read("packed")).toBe(changed());
    expect(stagedFiles(home.dir)).toEqual([]);
  });
});

describe("saving", () => {
  it("keeps restored messages, the file's mode and a symbolic link to it", async () => {
    const { home, path, folder, save } = await opened(mbox([one, two, three]), "link");
    chmodSync(path, 0o664);
    folder.remove([1, 2]);
    folder.restore([1]);
    await save();
    expect(home.read("packed")).toBe(mbox([one, three]));
    expect(statSync(path).mode & 0o777).toBe(0o664);
    expect(lstatSync(home.path("link")).isSymbolicLink()).toBe(true);
  });

  it("waits for a delivery that holds the dot lock", async () => {
    const { home, path, folder } = await opened(mbox([one, two]));
    folder.remove([1]);
    writeFileSync(`${path}.lock`, `${process.pid}\n`);
    const finishDelivery = ({ label }) => {
      if (!label.startsWith("Waiting")) return;
      appendFileSync(path, mbox([three]));
      rmSync(`${path}.lock`);
    };
    await folder.write(new Pacer(undefined, finishDelivery));
    expect(home.read("packed")).toBe(mbox([two, three]));
  });

  it("rescues a delivery that had opened the old file", async () => {
    const { home, path, folder, save } = await opened(mbox([one, two]));
    const waiting = openSync(path, "a");
    const { ino } = statSync(path);
    folder.remove([1]);
    const saved = save();
    await until(() => statSync(path).ino !== ino);
    writeSync(waiting, mbox([three]));
    closeSync(waiting);
    await saved;
    expect(home.read("packed")).toBe(mbox([two, three]));
  });

  it("leaves the old file or the new one after kill -9 at any moment, and the next run works", async () => {
    const home = new Home();
    const messages = numbered(1000, 8000);
    const versions = [mbox(messages), mbox(messages.slice(1))];
    const script = { input: "rmm 1\nquit\ny\n" };
    const outcomes: number[] = [];
    for (const delay of [0, 3, 10, 20, 40, 80, 160]) {
      const path = home.write("packed", versions[0]);
      const { child, done } = home.start(TMH, ["msh", path], script);
      await until(
        () =>
          child.exitCode !== null || stagedFiles(home.dir).some((name) => name.includes(`-${child.pid}-`)),
      );
      await new Promise((resolve) => setTimeout(resolve, delay));
      child.kill("SIGKILL");
      await done;
      outcomes.push(versions.indexOf(readFileSync(path, "utf8")));
    }
    expect(outcomes).not.toContain(-1);
    expect(outcomes).toContain(0);

    home.write("packed", versions[0]);
    expect(home.tmh(["msh", "packed"], script).status).toBe(0);
    expect(versions.indexOf(home.read("packed"))).toBe(1);
    expect(existsSync(home.path("packed.lock"))).toBe(false);
  });
});

import { linkSync, readdirSync, readFileSync, statSync, utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { annotate } from "../../src/store/annotate.ts";
import { Home, mail, TMH } from "../support/home.ts";

const ANNO = ["anno", "1", "-component", "X", "-nodate", "-text", "note"];

describe("annotation", () => {
  it("keeps the inode, the other links, the mode and, if asked, the times", () => {
    const home = new Home();
    const path = home.write("Mail/inbox/1", mail(), 0o640);
    linkSync(path, home.path("link"));
    utimesSync(path, 1000, 2000);
    const { ino, mode, birthtimeMs } = statSync(path);
    annotate(path, "X", ["note"], { inPlace: true, preserveTimes: true });
    expect(statSync(path)).toMatchObject({ ino, mode, birthtimeMs, nlink: 2, mtimeMs: 2_000_000 });
    expect(home.read("link")).toBe(`X: note\n${mail()}`);
    expect(readdirSync(home.path("Mail/inbox"))).toEqual(["1"]);
  });

  it.each([
    ["A: b\r\n\r\n\xff\r\n", false, "X: 1\r\nA: b\r\n\r\n\xff\r\n"],
    ["From a Mon\nA: b\n\n", false, "From a Mon\nX: 1\nA: b\n\n"],
    ["A: b\n--------\nbody\n", true, "A: b\nX: 1\n--------\nbody\n"],
    ["A: b", true, "A: b\nX: 1\n"],
    ["", false, "X: 1\n"],
  ])("fits into %j", (before, append, after) => {
    const path = new Home().write("message", Buffer.from(before, "latin1"));
    annotate(path, "X", ["1"], { inPlace: true, append });
    expect(readFileSync(path, "latin1")).toBe(after);
  });

  it("leaves the message alone when there is no room to write", () => {
    const message = mail({}, "text\n".repeat(2000));
    const home = new Home().folder("inbox", [message]);
    const { status, err } = home.run("/bin/sh", ["-c", 'ulimit -f 4; exec "$@"', "sh", TMH, ...ANNO]);
    expect([status, err]).toEqual([1, expect.stringContaining("File too large")]);
    expect(home.read("Mail/inbox/1")).toBe(message);
  });

  it("leaves a whole message whichever step it is killed after", () => {
    const home = new Home();
    const killer = home.write(
      "killer.cjs",
      `const fs = require("node:fs");
      let left = Number(process.env.STEPS);
      for (const name of ["linkSync", "renameSync", "fsyncSync", "ftruncateSync"]) {
        const real = fs[name];
        fs[name] = (...args) => {
          real(...args);
          if (--left === 0) process.kill(process.pid, "SIGKILL");
        };
      }`,
    );
    const outcomes = new Set();
    for (let steps = 1, status = null; status === null; steps++) {
      home.folder("inbox", [mail()], "cur: 1\n");
      ({ status } = home.tmh(ANNO, { env: { NODE_OPTIONS: `--require ${killer}`, STEPS: `${steps}` } }));
      outcomes.add(home.read("Mail/inbox/1"));
    }
    expect([...outcomes]).toEqual([mail(), `X: note\n${mail()}`]);
  });
});

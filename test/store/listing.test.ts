import { execFileSync } from "node:child_process";
import { linkSync, mkdirSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { listMessages } from "../../src/store/listing.ts";
import { numbered, range } from "../support/folders.ts";
import { Home } from "../support/home.ts";

it.each([2, 9000])("lists %d files and the links to files, and nothing else with a number", (count) => {
  const home = new Home().folder("inbox", numbered([1]));
  const path = (name) => home.path(`Mail/inbox/${name}`);
  const oddNames = ["0", "010", "7x", ",7", "1234567890123456", "٣", ".tmh-1-a", ".other"];
  for (const name of [...range(2, count), 999999999999999, ...oddNames]) linkSync(path(1), path(name));
  mkdirSync(path(10001));
  execFileSync("mkfifo", [path(10002)]);
  const links = { 10003: "10002", 10004: "/dev/zero", 10005: "10001", 10006: "1", 10007: "gone" };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, path(name));

  const { numbers, hiddenNames } = listMessages(path(""));
  expect([`${numbers}`, hiddenNames]).toEqual([`1-${count} 10006-10007 999999999999999`, [".tmh-1-a"]]);
});

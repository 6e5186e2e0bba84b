import { expect, it } from "vitest";
import { Home, TMH } from "../support/home.ts";

function runAs(version: string) {
  const home = new Home();
  const disguise = `Object.defineProperty(process.versions, "node", { value: "${version}" });`;
  return home.run(process.execPath, ["--require", home.write("disguise.cjs", disguise), TMH, "mhpath"]);
}

it.each(["18.20.4", "20.18.3", "21.7.3", "22.12.0", "23.4.0"])("refuses Node %s in one line", (version) => {
  const { out, err, status } = runAs(version);
  expect([out, status]).toEqual(["", 1]);
  expect(err).toMatch(new RegExp(`^tmh: this is Node ${version}, but tmh needs .*\n$`));
});

it.each(["20.19.0", "22.13.0", "23.5.0", "24.0.0"])("runs on Node %s", (version) => {
  expect(runAs(version)).toMatchObject({ err: "", status: 0 });
});

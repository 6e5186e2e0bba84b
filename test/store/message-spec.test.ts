import { expect, it } from "vitest";
import { resolveSpecs } from "../../src/store/message-spec.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

const SPECS =
  `cur prev next . 7 10 999 007 6-9 6-100 10-999 999-1000 100-6 cur-last first-prev cur:2 cur:-2 cur=2
  cur=-2 last:2 last:+2 prev:2 next:9 7:2 999:2 999:-2 first:0 first=9 .:2 5:x 5- 5-x x-y a.b all all:2 new
  foo foo:2 foo:-2 foo=2 foo=-2 foo=9 foo:next foo:prev foo:cur foo:first foo:last foo=last foo:x foo-last
  notfoo notfoo:1 notcur notbar bar empty notempty`.split(/\s+/);

function ours(home: Home, spec: string) {
  const store = home.store();
  const folder = store.folder("inbox");
  const sequences = folder.sequences();
  const negation = store.profile.get("Sequence-Negation");
  const scope = {
    folderName: "inbox",
    numbers: folder.numbers(),
    sequences,
    current: sequences.current,
    negation,
  };
  try {
    return resolveSpecs([spec], scope).toArray().join("\n");
  } catch (error) {
    return `scan: ${error.message}`;
  }
}

function sampleHome(current: string, negation = "not") {
  const messages = Object.fromEntries([5, 10, 94, 177, 325].map((number) => [number, mail()]));
  return new Home(`Sequence-Negation: ${negation}`).folder(
    "inbox",
    messages,
    `${current}foo: 5 94 177\nempty: 7\n`,
  );
}

it("negates with a prefix that is not a letter", () => {
  expect(ours(sampleHome("", "!"), "!foo")).toBe("10\n325");
  expect(ours(sampleHome("", "!"), "!foo:-1")).toBe("325");
});

describeWith(["nmh"], "message names beside nmh", () => {
  it.each(["cur: 94\n", "cur: 50\n", "cur: 325\n", ""])("agree with %j", (current) => {
    const home = sampleHome(current);
    const theirs = (spec: string) => {
      const { out, err } = home.nmh(["scan", "-format", "%(msg)", spec]);
      return (out + err).trim();
    };
    expect(SPECS.map((spec) => `${spec} ${ours(home, spec)}`)).toEqual(
      SPECS.map((spec) => `${spec} ${theirs(spec)}`),
    );
  });
});

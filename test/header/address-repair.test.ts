import fc from "fast-check";
import { expect, it } from "vitest";
import { bareAddress, properAddress } from "../../src/header/address.ts";
import { parseReceivedAddresses, repairAddresses } from "../../src/header/address-repair.ts";
import { messageIdsIn } from "../../src/header/message-ids.ts";
import { withoutReplyPrefixes } from "../../src/header/subject.ts";

it.each([
  ["a@x.org; Bo <b@x.org>;c@x.org;", ["a@x.org", "Bo <b@x.org>", "c@x.org"]],
  ["a@x.org b@x.org", ["a@x.org", "b@x.org"]],
  ["Berg, Ada <a@x.org>, Dahl, Bo, Dr. <b@x.org>", ['"Berg, Ada" <a@x.org>', '"Dahl, Bo, Dr." <b@x.org>']],
  ["=?utf-8?q?Berg,_Ada?= <a@x.org>", ["=?utf-8?q?Berg=2C_Ada?= <a@x.org>"]],
  ["=?utf-8?q?b@x.org,?= <a@x.org>", ['"=?utf-8?q?b=40x.org=2C?=" <a@x.org>']],
  ["root, Ada <a@x.org>", ["root", "Ada <a@x.org>"]],
  ["hana..k@x.org, <.a@x.org>", ['"hana..k"@x.org', '".a"@x.org']],
  ["<Undisclosed-Recipient:;>, a@x.org", ["a@x.org"]],
  ['"Ada <a@x.org>, b@x.org', ["Ada <a@x.org>", "b@x.org"]],
  ["Ada <a@x.org, 'b@x.org', <mailto:c@x.org>, d@x.org.", ["Ada <a@x.org>", "b@x.org", "c@x.org", "d@x.org"]],
  ["<a..b@x.org> c@x.org (d@x.org)", ['"a..b"@x.org', "c@x.org"]],
  ["Team: a@x.org; b@x.org;", ["a@x.org", "b@x.org"]],
  ["b@x.org Cy <c@x.org>", ["b@x.org", "Cy <c@x.org>"]],
  [
    'a@x.org\n b@x.org "Cy" <c@x.org> d@x.org Ed <e@x.org>',
    ["a@x.org", "b@x.org", "Cy <c@x.org>", "d@x.org", "Ed <e@x.org>"],
  ],
  ["a@x.org b@x.org <b@x.org>", ["a@x.org", '"b@x.org" <b@x.org>']],
])("reads %s as its sender meant it", (list, expected) => {
  expect(parseReceivedAddresses(list).map(properAddress)).toEqual(expected);
});

it.each([
  '"Berg, Ada" <a@x.org>, b@x.org (Bo; B)',
  "Team: a@x.org, b@x.org;",
  "Nobody:;",
  "root",
  "b@x.org <b@x.org>",
  "B@x.org Bo <b@x.org>",
  "b@x.org <c@x.org>",
  "b@x.org via Kites <k@x.org>",
  "Kites@Home Club <k@x.org>",
  '"b@x.org Cy" <c@x.org>',
])("leaves %s alone", (list) => {
  expect(repairAddresses(list)).toBeUndefined();
});

it("finds no second author in a name", () => {
  const authors = parseReceivedAddresses("b@x.org Cy <c@x.org>", { namesAuthor: true });
  expect(authors.map(properAddress)).toEqual(['"b@x.org Cy" <c@x.org>']);
});

it("finds each address, whatever its name and whatever parts it from the next", () => {
  const name = fc.constantFrom(
    "",
    "Ada ",
    "Berg, Ada ",
    '"B; A" ',
    "J. Lima ",
    "=?utf-8?q?B,_A?= ",
    "A (x, y) ",
    "Re: A ",
  );
  const entry = fc.tuple(name, fc.constantFrom(", ", ";", "; ", ",,", ",\n "));
  const property = fc.property(fc.array(entry, { minLength: 1, maxLength: 5 }), (entries) => {
    const addresses = entries.map((_, index) => `u${index}@x.org`);
    const list = entries.map(
      ([words, separator], index) => (words ? `${words}<${addresses[index]}>` : addresses[index]) + separator,
    );
    expect(parseReceivedAddresses(list.join("")).map(bareAddress)).toEqual(addresses);
  });
  fc.assert(property, { seed: 25, numRuns: 1000 });
});

it.each([
  ["<a@x>,<b@x><c@\n x>", ["<a@x>", "<b@x>", "<c@x>"]],
  ["a@x, b@x <c@x> (a comment)", ["<a@x>", "<b@x>", "<c@x>"]],
  ["=?utf-8?q?=3Ca=40?= =?utf-8?q?x=3E?=", ["<a@x>"]],
  ["Message from ada@x of Monday <a@x>", ["<a@x>"]],
  ["Your message to ada@x", []],
])("finds the ids in %j", (value, ids) => {
  expect(messageIdsIn(value)).toEqual(ids);
});

it.each([
  ["Re: AW: RE[2]: Angebot", " Angebot"],
  ["Re: [kites] SV: Fwd: Re: Wind", " [kites] Fwd: Re: Wind"],
  ["Result: good", "Result: good"],
])("takes the reply prefixes off %s", (subject, bare) => {
  expect(withoutReplyPrefixes(subject).trim()).toBe(bare.trim());
});

import { UserError } from "../../base/errors.ts";
import type { GivenSwitch } from "../../profile/switches.ts";
import { type Expression, parseExpression } from "../../search/pick/expression.ts";
import { parseLine, textOf } from "../prompt/syntax.ts";
import { Arguments, parseArguments } from "./arguments.ts";
import type { Switch } from "./command.ts";

/** The switches of pick that say which messages match. */
export const CRITERIA_SWITCHES = {
  from: { argument: "pattern", help: "match the From field" },
  to: { argument: "pattern", help: "match the To field" },
  cc: { argument: "pattern", help: "match the Cc field" },
  subject: { argument: "pattern", help: "match the Subject field" },
  date: { argument: "pattern", help: "match the text of the Date field" },
  search: { argument: "pattern", help: "match any line of the header or the body" },
  after: { argument: "date", help: "dated after a date, a weekday, today, yesterday, or -N days ago" },
  before: { argument: "date", help: "dated before a date, a weekday, today, yesterday, or -N days ago" },
  datefield: {
    argument: "field",
    shortest: 5,
    help: "the field that later -after and -before switches read",
  },
  and: { help: "both sides must match" },
  or: { help: "either side must match" },
  not: { help: "what follows must not match" },
  lbrace: { help: "open a group" },
  rbrace: { help: "close a group" },
} satisfies Record<string, Switch>;

export const COMPONENT_HELP = "match any other field";

export function criteriaOf(given: readonly GivenSwitch[]): Expression | undefined {
  return parseExpression(given.filter(({ name }) => name.startsWith("--") || name in CRITERIA_SWITCHES));
}

function querySwitches(query: string): Expression | undefined {
  const { words, unclosed, pipe, redirections } = parseLine(query);
  if (unclosed) throw new UserError(`missing closing ${unclosed}`);
  if (pipe !== undefined || redirections.length > 0) throw new UserError("put quotes around | and >");
  const syntax = { switches: CRITERIA_SWITCHES, componentSwitches: COMPONENT_HELP };
  const args = parseArguments(syntax, words.map(textOf), new Arguments("pick"));
  const [stray] = [...args.words, ...args.folders];
  if (stray !== undefined)
    throw new UserError(`${stray} unexpected: put quotes around a pattern with spaces`);
  return criteriaOf(args.given);
}

/** What the user typed to search or limit: pick's switches, or else words and "quoted phrases". */
export function parseQuery(query: string): Expression | undefined {
  if (/^\s*--?[a-z]/i.test(query)) return querySwitches(query);
  if (/^\s*~[a-z](\s|$)/i.test(query))
    throw new UserError("that looks like mutt's pattern; use words, or -from, -to, -subject or -search");
  const words = [...query.matchAll(/"([^"]*)"?|\S+/g)].map(([word, phrase]) => phrase ?? word);
  return { kind: "words", words: words.map((word) => word.normalize().toLowerCase()) };
}

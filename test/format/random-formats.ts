import fc from "fast-check";
import { FUNCTIONS } from "../../src/format/functions/table.ts";

const pick = fc.constantFrom;
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
const just = fc.constant;

const field = fc.oneof(
  just(""),
  just(""),
  joined(pick("", "-"), pick("", "0"), fc.integer({ min: 1, max: 14 })),
);

/** Valid programs that call any of `names`. Components keep to one kind, as the compiler demands. */
export function programs(
  names: string[],
  literals = ["a", "x y", " ", "  |", "\\n", "\\t", "%%", "%;note\n"],
) {
  const dates = pick("{date}", "{expires}", "{nodate}");
  const addresses = pick("{from}", "{to}", "{cc}", "{noaddress}");
  const texts = pick("{subject}", "{count}", "{missing}");
  const component = fc.oneof(texts, texts, dates, addresses);
  return fc.letrec((tie) => {
    const depth = { maxDepth: 4, depthIdentifier: "format" };
    const argument = {
      none: just(""),
      number: joined(just(" "), pick(0, 1, 2, 3, 4, 30, -7, 1500, 99999999)),
      text: pick("", " a", " To: ", "   b", " \\tc", " re", " a@b,  c@d ", " HOME", " Path"),
      color: pick(" red", " Blue", " white"),
      style: pick(" date", " Cursor"),
      component,
      date: dates,
      address: addresses,
      expression: fc.oneof(depth, component, tie("call"), just(""), joined(just(" "), tie("conditional"))),
    };
    const argumentOf = (name) => {
      if (name === "dat") return pick(" 0", " 1", " 2", " 3", " 4");
      // Before a component is parsed, nmh still has its flag from the last message.
      if (name === "compflag") return texts;
      if (name === "formataddr" || name === "concataddr") return addresses;
      if (name === "void") return fc.oneof(depth, component, tie("call"));
      return argument[FUNCTIONS.get(name).argument];
    };
    const condition = fc.oneof(depth, component, tie("call"));
    const branches = fc.array(joined(just("%?"), condition, tie("sequence")), { maxLength: 2 });
    const last = fc.oneof(just(""), joined(just("%|"), tie("sequence")));
    const item = fc.oneof(
      depth,
      pick(...literals),
      joined(just("%"), field, component),
      { weight: 4, arbitrary: joined(just("%"), field, tie("call")) },
      tie("conditional"),
      joined(just("%(lit)%(formataddr"), addresses, just(")%(concataddr"), addresses, just(")")),
    );
    return {
      call: fc.oneof(...names.map((name) => joined(just(`(${name}`), argumentOf(name), just(")")))),
      conditional: joined(
        just("%<"),
        condition,
        tie("sequence"),
        branches.map((all) => all.join("")),
        last,
        just("%>"),
      ),
      sequence: fc.array(item, { maxLength: 3 }).map((items) => items.join("")),
      program: fc.array(item, { minLength: 1, maxLength: 8 }).map((items) => items.join("")),
    };
  }).program;
}

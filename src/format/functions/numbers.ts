import {
  type FormatFunction,
  type FunctionGroup,
  integerFunction,
  setsNum,
  setsStr,
  stringFunction,
} from "./entry.ts";

/** `num` has 32 bits, as in nmh. Dividing by zero gives 0. */
function arithmetic(
  name: string,
  help: string,
  apply: (num: number, value: number) => number,
): FormatFunction {
  const operation = setsNum(name, "value", ({ num }, { value }) => apply(num, value) | 0);
  return integerFunction("number", help, operation);
}

/** Rounds up to a tenth of the unit. */
function scaled(num: number, factor: number, unitSuffix: string): string {
  let rest = num >>> 0;
  if (rest < factor) return String(rest);
  let units = "KMG";
  for (; rest > factor * factor; rest = Math.floor(rest / factor)) units = units.slice(1);
  return `${Math.ceil((rest * 10) / factor) / 10}${units.charAt(0)}${unitSuffix}`;
}

function ordinalSuffix(num: number): string {
  const isTeen = num % 100 >= 11 && num % 100 <= 13;
  return isTeen ? "th" : (["th", "st", "nd", "rd"][num % 10] ?? "th");
}

export const numberFunctions: FunctionGroup = {
  num: arithmetic("LV_LIT", "the number, or 0 without one", (_, value) => value),
  plus: arithmetic("LV_PLUS_L", "the number plus num", (num, value) => value + num),
  minus: arithmetic("LV_MINUS_L", "the number minus num", (num, value) => value - num),
  multiply: arithmetic("LV_MULTIPLY_L", "num times the number", Math.imul),
  divide: arithmetic("LV_DIVIDE_L", "num divided by the number", (num, value) => num / value),
  modulo: arithmetic(
    "LV_MODULO_L",
    "the remainder of num divided by the number",
    (num, value) => num % value,
  ),
  kilo: stringFunction(
    "expression",
    "num in thousands, such as 15.9K or 2.3M",
    setsStr("LS_KILO", "none", ({ num }) => scaled(num, 1000, "")),
  ),
  kibi: stringFunction(
    "expression",
    "num in units of 1024, such as 15.6Ki or 2.2Mi",
    setsStr("LS_KIBI", "none", ({ num }) => scaled(num, 1024, "i")),
  ),
  ordinal: stringFunction(
    "expression",
    "st, nd, rd or th, to follow num",
    setsStr("LS_ORDINAL", "none", ({ num }) => ordinalSuffix(num)),
  ),
};

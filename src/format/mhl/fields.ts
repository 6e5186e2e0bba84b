import { parseAddresses } from "../../header/address-parser.ts";
import { isStandardAddressField } from "../../header/field-names.ts";
import type { Field, Header } from "../../header/fields.ts";
import { safeText } from "../../text/safe.ts";
import { joinFields } from "../fields.ts";
import type { FormatHost } from "../host.ts";
import { runFormat } from "../machine.ts";
import type { Format } from "../program.ts";
import type { ComponentRule, Filter, Settings } from "./filter.ts";

const DATE_FIELD = /^(resent-)?date$/i;
/** What `%(width)` gives in a formatfield in nmh. */
const FORMAT_WIDTH = 8191;

/** What a component takes from the global lines above it, unless it has its own. In nmh, rtrim and newline are not. */
const INHERITED = [
  "nocomponent",
  "uppercase",
  "center",
  "leftadjust",
  "compress",
  "wrap",
  "wordwrap",
  "split",
  "offset",
  "overflowoffset",
  "overflowtext",
  "compwidth",
] as const;

/** A component's own settings, over the global ones. */
export function settingsOf({ name, settings, inherited }: ComponentRule, { global }: Filter): Settings {
  const own: Settings = { ...Object.fromEntries(INHERITED.map((key) => [key, inherited[key]])), ...settings };
  // These two also reach back from a later global line.
  own.overflowoffset ??= global.overflowoffset;
  own.overflowtext ??= global.overflowtext;
  const addrfield = own.addrfield ?? isStandardAddressField(name);
  const datefield = own.datefield ?? DATE_FIELD.test(name);
  const takesGlobalFormat = (inherited.addrfield && addrfield) || (inherited.datefield && datefield);
  const formatfield = own.formatfield ?? (takesGlobalFormat ? inherited.formatfield : undefined);
  return { ...own, addrfield, formatfield };
}

/** The header's fields, made safe. Repeats of one that the filter names are joined, unless it splits them. */
export function fieldsOf(header: Header, filter: Filter): Field[] {
  const rules = filter.items.filter((item) => typeof item !== "string");
  const split = new Map(
    rules.toReversed().map((rule) => [rule.name.toLowerCase(), settingsOf(rule, filter).split ?? false]),
  );
  const groups: { name: string; values: string[] }[] = [];
  const byName = new Map<string, string[]>();
  for (const { name, value } of header.fields()) {
    const key = name.toLowerCase();
    if (filter.ignored.has(key)) continue;
    const earlier = (split.get(key) ?? true) ? undefined : byName.get(key);
    const values = earlier ?? [];
    values.push(safeText(value).replace(/(?<!\n)$/, "\n"));
    if (!earlier) groups.push({ name, values });
    byName.set(key, values);
  }
  return groups.map(({ name, values }) => ({
    name,
    value: joinFields(values, isStandardAddressField(name), ""),
  }));
}

function run(format: Format, host: FormatHost, text: string, error?: string): string {
  const components: Record<string, string | undefined> = { text, error };
  const component = (name: string): string | undefined =>
    Object.hasOwn(components, name) ? components[name] : undefined;
  return runFormat(format, host, { component, width: FORMAT_WIDTH });
}

/** A field's value after its formatfield, which sees a list of addresses one at a time. */
export function formatted(value: string, { formatfield, addrfield }: Settings, host: FormatHost): string {
  if (!formatfield) return value;
  if (!addrfield) return run(formatfield, host, value).replace(/(?<!\n)$/, "\n");
  const entries = parseAddresses(value).map(({ text, error }) => run(formatfield, host, text, error));
  const lines = entries.map((entry) => entry.replace(/\n$/, "")).filter(Boolean);
  return `${lines.join(",\n")}\n`;
}

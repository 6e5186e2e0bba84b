// The JSON keys of format 1, where they differ from the property names. Any other property is stored
// under its own name, so renaming one needs a line here.

const STORED_KEYS = new Map([
  ["hash", "key"],
  ["fileId", "identity"],
  ["remote", "copy"],
  ["uidValidity", "validity"],
  ["headerHash", "headerKey"],
  ["sentIds", "names"],
  ["hasSequences", "isMarked"],
  ["warnedAbout", "notices"],
  ["isInitialized", "isBegun"],
  ["skipped", "passedOver"],
  ["unfetched", "withheld"],
  ["sequenceSettings", "marksKeptIn"],
  ["flagSequences", "marks"],
]);
const PROPERTY_NAMES = new Map([...STORED_KEYS].map(([property, key]) => [key, property]));

function renameKeys(value: unknown, names: ReadonlyMap<string, string>): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => renameKeys(item, names));
  const original = value as Record<string, unknown>;
  const renamed: Record<string, unknown> = {};
  for (const key in original) renamed[names.get(key) ?? key] = renameKeys(original[key], names);
  return renamed;
}

export function toStoredJson(value: unknown): string {
  return JSON.stringify(renameKeys(value, STORED_KEYS));
}

/** Like `JSON.parse`, it throws on bad syntax and does not check the shape. */
export function fromStoredJson<Value>(text: string): Value {
  return renameKeys(JSON.parse(text), PROPERTY_NAMES) as Value;
}

// A header as a list of whole fields, for edits that must leave every other field as it was written.

/** Each field keeps its folds and its line break. */
export function splitFields(header: string): string[] {
  return header === "" ? [] : header.split(/(?<=\n)(?![ \t])/);
}

/** As the field spells it. Empty for a line that is no field. */
export function fieldName(field: string): string {
  return /^([^\s:]+)[ \t]*:/.exec(field)?.[1] ?? "";
}

export function hasName(field: string, name: string): boolean {
  return fieldName(field).toLowerCase() === name.toLowerCase();
}

/** Replaces the first field of the same name and drops any others, or else adds `field` at the end. */
export function setField(fields: readonly string[], field: string): string[] {
  const name = fieldName(field);
  const first = fields.findIndex((old) => hasName(old, name));
  const others = fields.filter((old) => !hasName(old, name));
  return others.toSpliced(first < 0 ? others.length : first, 0, field);
}

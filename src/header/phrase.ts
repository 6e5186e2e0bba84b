/** A person's name as it may stand before an address: in quotes, if it holds one of RFC 5322's specials. */
export function asPhrase(name: string): string {
  return /[()<>@,;:\\".[\]]/.test(name) ? `"${name.replace(/["\\]/g, "\\$&")}"` : name;
}

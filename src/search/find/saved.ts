import type { Profile } from "../../profile/profile.ts";

export interface SavedSearch {
  name: string;
  words: string;
}

/** The profile's `Search-NAME` entries, in its order. Of two with one name the first counts. */
export function savedSearches(profile: Profile): SavedSearch[] {
  const searches = new Map<string, SavedSearch>();
  for (const entry of profile.entries) {
    const [, name] = /^search-(.+)/i.exec(entry.name) ?? [];
    if (name && !searches.has(name.toLowerCase()))
      searches.set(name.toLowerCase(), { name, words: entry.value });
  }
  return [...searches.values()];
}

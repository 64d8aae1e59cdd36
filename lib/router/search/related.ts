import { EVERYDAY_WORDS } from "./english.ts";
import { ACTIONS, SYNONYMS, TOPICS } from "./thesaurus.ts";
import { isLoneCharacter, termsOf } from "./words.ts";

const everyday = new Set(termsOf(EVERYDAY_WORDS));
const synonyms = byTerm([...ACTIONS, ...SYNONYMS], groupTerms);
const actions = byTerm(ACTIONS, (group) => [nameOf(group)]);
const topics = byTerm(TOPICS, (group) => [`#${nameOf(group)}`]);

export function isEveryday(term: string): boolean {
  return everyday.has(term) || isLoneCharacter(term);
}

export function synonymsOf(term: string): readonly string[] {
  return synonyms.get(term) ?? [];
}

/** Terms such as `#weather`, which are indexed and searched for beside the words that imply them. */
export function topicsOf(term: string): readonly string[] {
  return topics.get(term) ?? [];
}

/** Each by the first verb of its group: `delete` for "remove". */
export function actionsIn(terms: string[]): string[] {
  return terms.flatMap((term) => actions.get(term) ?? []);
}

function byTerm(groups: string[], meaningOf: (group: string) => string[]): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (const group of groups) {
    const meaning = meaningOf(group);
    for (const term of groupTerms(group)) found.set(term, [...(found.get(term) ?? []), ...meaning]);
  }
  return found;
}

function groupTerms(group: string): string[] {
  return [...new Set(termsOf(group))].filter((term) => !isLoneCharacter(term));
}

function nameOf(group: string): string {
  return group.slice(0, group.indexOf(" "));
}

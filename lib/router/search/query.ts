import { isEveryday, topicsOf } from "./related.ts";
import { termsOf } from "./words.ts";

const MAX_CHARACTERS = 2000;
const EVERYDAY_WEIGHT = 0.4;
const TOPIC_WEIGHT = 0.7;

/** A task gives values where a tool names their kind: `2025-03-01` for `date`. */
const VALUE_KINDS: [kind: string, shape: RegExp][] = [
  ["url", /https?:\/\/|\bwww\./i],
  ["email", /\w@[\w-]+\.\w/],
  ["date", /\b\d{4}-\d\d?-\d\d?\b|\b\d\d?\/\d\d?\/\d{2,4}\b/],
  ["date", /\b(january|february|march|april|june|july|august|september|october|november|december)\b/i],
  ["date", /\b(today|tomorrow|yesterday|(mon|tues|wednes|thurs|fri|satur|sun)day)\b/i],
  ["time", /\b\d\d?:\d\d\b|\b\d\d? ?[ap]m\b/i],
  ["amount", /\p{Sc} ?\d/u],
  ["ip address", /\b\d{1,3}(\.\d{1,3}){3}\b/],
  ["uuid id", /\b[\da-f]{8}-[\da-f]{4}-/i],
  ["file", /\w\.(txt|md|pdf|csv|json|ya?ml|docx?|xlsx?|png|jpe?g)\b/i],
];

export interface Query {
  text: string;
  /** What each term counts for. */
  terms: Map<string, number>;
}

export function parseQuery(whole: string): Query {
  const text = whole.slice(0, MAX_CHARACTERS);
  const terms = new Map<string, number>();
  const add = (term: string, weight: number): unknown =>
    terms.set(term, Math.max(weight, terms.get(term) ?? 0));
  for (const term of termsOf(text)) {
    const weight = isEveryday(term) ? EVERYDAY_WEIGHT : 1;
    add(term, weight);
    for (const topic of topicsOf(term)) add(topic, weight * TOPIC_WEIGHT);
  }
  for (const [kind, shape] of VALUE_KINDS) {
    if (shape.test(text)) for (const term of termsOf(kind)) add(term, 1);
  }
  return { text, terms };
}

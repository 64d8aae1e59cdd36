import { stemmer } from "stemmer";
import { STOP_WORDS } from "./english.ts";

/** Scripts that do not put spaces between words, or, like Korean, glue particles to them. */
const UNSPACED = String.raw`[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}ー\p{Script=Hangul}\p{Script=Thai}]`;
const IS_UNSPACED = new RegExp(`^${UNSPACED}`, "u");
const WORD = new RegExp(
  [
    `${UNSPACED}+`,
    String.raw`\p{Lu}{2,}s?(?!\p{Ll})`, // HTTP in HTTPServer, and URLs
    String.raw`\p{Lu}?\p{Ll}+|\p{Lu}|\p{N}+`,
    String.raw`(?:(?!${UNSPACED})[\p{Lo}\p{M}])+`, // Scripts without capitals
  ].join("|"),
  "gu",
);
const ACCENTS = /[\u0300-\u036f]/g;
/** Letters that Unicode does not take apart into a base and an accent. */
const PLAIN_LETTERS: Record<string, string> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };
const UNUSUAL_LETTERS = /[ßæœøłđı]/g;
const MAX_WORD_LENGTH = 40;
const FILLERS = ["a", "an", "the", "my", "please"];

/** Lower-case words without accents. `getHTTPStatus` gives three; Chinese gives each character and each pair. */
export function wordsOf(text: string): string[] {
  const plain = text.normalize("NFKD").replace(ACCENTS, "").normalize("NFC");
  const words: string[] = [];
  for (const word of plain.match(WORD) ?? []) {
    if (IS_UNSPACED.test(word)) words.push(...charactersAndPairs(word));
    else if (word.length <= MAX_WORD_LENGTH) {
      words.push(word.toLowerCase().replace(UNUSUAL_LETTERS, (letter) => PLAIN_LETTERS[letter] ?? letter));
    }
  }
  return words;
}

/** The stems of the words that carry meaning. Sharing `stems` saves both time and copies of each stem. */
export function termsOf(text: string, stems = new Map<string, string>()): string[] {
  const terms: string[] = [];
  for (const word of wordsOf(text)) {
    if (STOP_WORDS.has(word)) continue;
    if (!stems.has(word)) stems.set(word, stemmer(word));
    terms.push(stems.get(word) as string);
  }
  return terms;
}

/** One term for a whole text, which matches only the same words in the same order, give or take fillers. */
export function wholeTerm(text: string): string {
  return `=${wordsOf(text)
    .filter((word) => !FILLERS.includes(word))
    .join(" ")}`;
}

export function isLoneCharacter(term: string): boolean {
  return term.length === 1 && IS_UNSPACED.test(term);
}

function charactersAndPairs(run: string): string[] {
  const characters = [...run];
  return [...characters, ...characters.slice(1).map((second, at) => `${characters[at]}${second}`)];
}

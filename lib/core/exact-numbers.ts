import { randomUUID } from "node:crypto";
import { configure } from "safe-stable-stringify";

/** Only a number this long, or one with an exponent, can lose digits on becoming a double. */
const SUSPECT = /[\d.]{16}|\d[eE][+-]?\d{3}/;
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
/** Room for 256 bits. Making a BigInt of millions of digits would take minutes. */
const WHOLE_NUMBER = /^-?\d{1,100}$/;

const stringifyWithBigInts = configure({ bigint: true, deterministic: false });

/**
 * The first number in a JSON text that would not survive being parsed and written again, such as
 * 9007199254740993. Fractions may round, as they do in every JSON reader; whole numbers may not.
 */
export function findInexactNumber(json: string): string | undefined {
  return SUSPECT.test(json) ? inexactNumbers(json).next().value?.literal : undefined;
}

/** `JSON.parse`, except that a whole number which a double would round becomes a BigInt. */
export function parseExactly(json: string): unknown {
  if (!findInexactNumber(json)) return JSON.parse(json);
  // Node 20 does not show a reviver a number's digits, so they reach it inside a marked string.
  const mark = randomUUID();
  let marked = "";
  let from = 0;
  for (const { literal, at } of inexactNumbers(json)) {
    if (!WHOLE_NUMBER.test(literal)) continue;
    marked += `${json.slice(from, at)}"${mark}${literal}"`;
    from = at + literal.length;
  }
  return JSON.parse(marked + json.slice(from), (_key, value) =>
    typeof value === "string" && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}

/** `JSON.stringify`, except that it writes a BigInt as its digits. */
export function stringifyExactly(value: object): string {
  try {
    return JSON.stringify(value);
  } catch {
    return stringifyWithBigInts(value) as string;
  }
}

/** A copy for people to read, in which each BigInt is a string. */
export function withBigIntsAsText<T extends object>(value: T): T {
  return JSON.parse(JSON.stringify(value, (_key, item) => (typeof item === "bigint" ? String(item) : item)));
}

export function inexactNumberAdvice(literal: string): string {
  const shown = literal.length > 40 ? `${literal.slice(0, 40)}…` : literal;
  return `The number ${shown} cannot be carried exactly. Send it as a string.`;
}

function* inexactNumbers(json: string): Generator<{ literal: string; at: number }, undefined> {
  for (let at = 0; at < json.length; at++) {
    if (json[at] === '"') {
      at = endOfString(json, at);
      continue;
    }
    NUMBER.lastIndex = at;
    const literal = NUMBER.exec(json)?.[0];
    if (!literal) continue;
    if (!survives(literal)) yield { literal, at };
    at += literal.length - 1;
  }
}

function endOfString(json: string, start: number): number {
  let at = start + 1;
  while (at < json.length && json[at] !== '"') at += json[at] === "\\" ? 2 : 1;
  return at;
}

function survives(literal: string): boolean {
  const value = Number(literal);
  if (!Number.isFinite(value)) return false;
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return true;
  // From 1e21 on it would be written with an exponent, which other languages read as a fraction.
  if (!/[.eE]/.test(literal)) return String(value) === literal;
  return significantDigits(literal) === significantDigits(String(value));
}

function significantDigits(literal: string): string {
  const digits = literal.replace(/[eE].*/, "").replace(/\D/g, "");
  const first = digits.search(/[1-9]/);
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(first, end);
}

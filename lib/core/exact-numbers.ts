/** Only a number this long, or one with an exponent, can lose digits on becoming a double. */
const SUSPECT = /[\d.]{16}|\d[eE][+-]?\d{3}/;
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;

/**
 * The first number in a JSON text that would not survive being parsed and written again, such as
 * 9007199254740993. Fractions may round, as they do in every JSON reader; whole numbers may not.
 */
export function findInexactNumber(json: string): string | undefined {
  if (!SUSPECT.test(json)) return undefined;
  for (let at = 0; at < json.length; at++) {
    if (json[at] === '"') {
      at = endOfString(json, at);
      continue;
    }
    NUMBER.lastIndex = at;
    const literal = NUMBER.exec(json)?.[0];
    if (!literal) continue;
    if (!survives(literal)) return literal;
    at += literal.length - 1;
  }
  return undefined;
}

export function inexactNumberAdvice(literal: string): string {
  const shown = literal.length > 40 ? `${literal.slice(0, 40)}…` : literal;
  return `The number ${shown} cannot be carried exactly. Send it as a string.`;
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
  return significantDigits(literal) === significantDigits(String(value));
}

function significantDigits(literal: string): string {
  const digits = literal.replace(/[eE].*/, "").replace(/\D/g, "");
  const first = digits.search(/[1-9]/);
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(first, end);
}

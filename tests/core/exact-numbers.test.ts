import fc from "fast-check";
import { expect, test } from "vitest";
import { findInexactNumber, parseExactly, stringifyExactly } from "../../lib/core/exact-numbers.ts";

test.each([
  "9007199254740993",
  "-9007199254740993",
  "9007199254740993.0",
  "12345678901234567890",
  "1234500000000000000000000",
  "1e999",
  "9.007199254740993e15",
])("%s is found", (literal) => expect(findInexactNumber(`{"a":[1,"x\\"",${literal}]}`)).toBe(literal));

test.each([
  "9007199254740992",
  "1e21",
  "100000000000000000000",
  "0.30000000000000004123",
  '"9007199254740993"',
])("%s passes", (literal) => expect(findInexactNumber(`{"a":${literal}}`)).toBeUndefined());

test("whatever JavaScript writes, it can read again", () => {
  fc.assert(
    fc.property(
      fc.jsonValue(),
      (value) => void expect(findInexactNumber(JSON.stringify(value))).toBeUndefined(),
    ),
    { seed: 2 },
  );
});

test("a whole number of any size is read and written with its digits, among any other JSON", () => {
  const beyondDoubles = fc.bigInt(2n ** 53n, 2n ** 256n).map((even) => even * 10n + 1n);
  fc.assert(
    fc.property(fc.jsonValue(), beyondDoubles, (other, id) => {
      const json = `{"z":${id},"other":${JSON.stringify(other)},"text":"${id}","a":[-${id}]}`;
      expect(stringifyExactly(parseExactly(json) as object)).toBe(json);
    }),
    { seed: 3 },
  );
});

test("a number of a million digits is not made a BigInt", () => {
  expect(parseExactly(`[${"7".repeat(1_000_000)}]`)).toEqual([Number.POSITIVE_INFINITY]);
});

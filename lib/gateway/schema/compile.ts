import type { Ajv, Options, ValidateFunction } from "ajv";
import { RE2JS } from "re2js";
import { canonicalJson, isJsonObject, type JsonObject } from "../../core/json.ts";
import { type TIMED_OUT, withTimeLimit } from "../../governance/time-limit.ts";

const JSON_TYPES = ["string", "number", "integer", "boolean", "null", "array", "object"];

/** `native` reads patterns exactly as JSON Schema means them; `linear` cannot be made to backtrack. */
export type Engine = "native" | "linear";
export type Compile = (
  schema: JsonObject,
  engine: Engine,
  limitMs: number,
) => ValidateFunction | typeof TIMED_OUT;

interface Matcher {
  test(text: string): boolean;
}

/** Nothing here changes the arguments or loads a schema. Formats are annotations, as in JSON Schema 2020-12. */
const OPTIONS: Options = {
  strict: false,
  allErrors: true,
  meta: false,
  validateSchema: false,
  validateFormats: false,
  ownProperties: true,
  inlineRefs: false,
  multipleOfPrecision: 8,
  logger: false,
};

export async function loadCompiler(): Promise<Compile> {
  const [{ Ajv: Draft7 }, { Ajv2020 }] = await Promise.all([import("ajv"), import("ajv/dist/2020.js")]);
  return (schema, engine, limitMs) => {
    // An instance each, so that one upstream's `$id` can never answer another's `$ref`.
    const compileAs = (Dialect: typeof Draft7, source: JsonObject): ValidateFunction =>
      withLinearUniqueness(
        new Dialect({ ...OPTIONS, code: { regExp: patternReader(engine), optimize: false } }),
      )
        // With `$async` the answer would be a promise, which reads as "valid".
        .compile({ ...source, $async: false });
    const older = /draft-0\d/.test(String(schema.$schema));
    for (const Dialect of older ? [Draft7, Ajv2020] : [Ajv2020, Draft7]) {
      try {
        return withTimeLimit(limitMs, () => compileAs(Dialect, schema));
      } catch {
        // Many schemas name no dialect, or the wrong one.
      }
    }
    return compileAs(Ajv2020, outlineOf(schema));
  };
}

/** What can still be checked of a schema that does not compile. The tool itself judges the rest. */
export function outlineOf({ required, properties }: JsonObject): JsonObject {
  const typed = Object.entries(isJsonObject(properties) ? properties : {}).flatMap(([name, property]) =>
    isJsonObject(property) && !property.nullable && JSON_TYPES.includes(property.type as string)
      ? [[name, { type: property.type }]]
      : [],
  );
  const names = Array.isArray(required) ? required.filter((name) => typeof name === "string") : [];
  return { required: names.slice(0, 200), properties: Object.fromEntries(typed.slice(0, 200)) };
}

function patternReader(engine: Engine): ((pattern: string) => Matcher) & { code: string } {
  const native = [(pattern: string) => new RegExp(pattern, "u"), (pattern: string) => new RegExp(pattern)];
  const linear = (pattern: string): Matcher => RE2JS.compile(RE2JS.translateRegExp(pattern));
  function read(pattern: string): Matcher & { toString(): string } {
    // A pattern in a dialect that neither engine reads is left to the tool.
    let matcher: Matcher = { test: () => true };
    for (const compile of engine === "native" ? [...native, linear] : [linear, ...native]) {
      try {
        matcher = compile(pattern);
        break;
      } catch {
        // The next engine may know this syntax.
      }
    }
    return { test: (text) => matcher.test(text), toString: () => pattern };
  }
  return Object.assign(read, { code: "pattern" });
}

/** Ajv compares every pair of items. */
function withLinearUniqueness(ajv: Ajv): Ajv {
  return ajv.removeKeyword("uniqueItems").addKeyword({
    keyword: "uniqueItems",
    type: "array",
    errors: false,
    error: { message: "must not have duplicate items" },
    validate: (unique: unknown, items: unknown[]) =>
      unique !== true || new Set(items.map(canonicalJson)).size === items.length,
  });
}

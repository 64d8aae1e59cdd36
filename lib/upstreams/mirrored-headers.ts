import { isJsonObject, type JsonObject } from "../core/json.ts";
import { objectAt } from "./protocol.ts";

const HEADER_TOKEN = /^[!#$%&'*+\-.^_`|~0-9A-Za-z]+$/;
const PLAIN_VALUE = /^[\x21-\x7e](?:[\x20-\x7e]*[\x21-\x7e])?$/;
const BASE64_FORM = /^=\?base64\?(.*)\?=$/s;
const NAMED_BY = new Map([
  ["tools/call", "name"],
  ["prompts/get", "name"],
  ["resources/read", "uri"],
  ["tasks/get", "taskId"],
  ["tasks/update", "taskId"],
  ["tasks/cancel", "taskId"],
]);

/** The parameter of a request that its `Mcp-Name` header repeats, if it has one. */
export function mirroredName({ method, params }: JsonObject): { field: string; value: string } | undefined {
  const field = NAMED_BY.get(method as string);
  const value = field && isJsonObject(params) ? params[field] : undefined;
  return field && typeof value === "string" ? { field, value } : undefined;
}

/** The arguments that a schema marks with `x-mcp-header`, by the name of the header that repeats each. */
export function mirroredArguments(schema: unknown, args: JsonObject): [header: string, value: string][] {
  const properties = objectAt(schema, "properties");
  return Object.entries(args).flatMap(([name, value]): [string, string][] => {
    const property = Object.hasOwn(properties, name) ? properties[name] : undefined;
    if (!isJsonObject(property) || value === null || Array.isArray(value)) return [];
    if (isJsonObject(value)) return mirroredArguments(property, value);
    const header = property["x-mcp-header"];
    return typeof header === "string" && HEADER_TOKEN.test(header)
      ? [[`mcp-param-${header}`, String(value)]]
      : [];
  });
}

export function encodeHeaderValue(value: string): string {
  const isSafe = PLAIN_VALUE.test(value) && !BASE64_FORM.test(value);
  return isSafe ? value : `=?base64?${Buffer.from(value).toString("base64")}?=`;
}

/** Undefined for broken Base64. */
export function decodeHeaderValue(header: string): string | undefined {
  const encoded = BASE64_FORM.exec(header)?.[1];
  if (encoded === undefined) return header;
  const bytes = Buffer.from(encoded, "base64");
  return bytes.toString("base64") === encoded ? bytes.toString() : undefined;
}

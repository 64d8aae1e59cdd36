import { isJsonObject, type JsonObject } from "../../core/json.ts";
import { asFlag, asText } from "./tidy.ts";

const JSON_TYPES = ["string", "integer", "number", "boolean", "array", "object"];
const OTHER_NAMES: Record<string, string> = {
  str: "string",
  int: "integer",
  float: "number",
  bool: "boolean",
  list: "array",
  dict: "object",
};

/** The JSON Schema for a tool file's `parameters`. Throws for one that cannot be read. */
export function schemaOfParameters(parameters: unknown): JsonObject {
  const given = parameters ?? {};
  if (!isJsonObject(given)) throw new Error("parameters must map each name to its settings");
  const required: string[] = [];
  const properties = Object.entries(given).map(([name, value]) => {
    const { required: flag, type, ...rest } = isJsonObject(value) ? value : { required: false, type: value };
    const isRequired = asFlag(flag ?? false);
    if (typeof isRequired !== "boolean") throw new Error(`parameters.${name}.required must be true or false`);
    if (isRequired) required.push(name);
    const description = "description" in rest ? { description: asText(rest.description ?? "") } : {};
    return [name, { ...(type != null && { type: jsonType(name, type) }), ...rest, ...description }];
  });
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
  };
}

function jsonType(name: string, type: unknown): string {
  const word = String(type).trim().toLowerCase();
  const known = JSON_TYPES.find((candidate) => candidate === word || candidate === OTHER_NAMES[word]);
  if (!known) throw new Error(`parameters.${name}.type must be one of ${JSON_TYPES.join(", ")}`);
  return known;
}

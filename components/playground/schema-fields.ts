import { findInexactNumber } from "../../lib/core/exact-numbers.ts";

/** One argument of a tool. Whatever has no simple control is typed as JSON. */
export interface SchemaField {
  name: string;
  kind: "text" | "number" | "choice" | "json";
  required: boolean;
  description: string;
  /** For a choice: each value as JSON. */
  choices: string[];
  placeholder: string;
}

/** What stands in each field, in order. An empty one is left out of the call. */
export type FieldTexts = string[];

type Schema = Partial<{
  type: unknown;
  description: unknown;
  default: unknown;
  enum: unknown;
  anyOf: unknown;
  properties: object;
  required: unknown;
}>;

export function fieldsOf(schema: Schema): SchemaField[] {
  const required = Array.isArray(schema.required) ? schema.required : [];
  return Object.entries(schema.properties ?? {}).map(([name, given]) => {
    const property: Schema = withoutNull(Object(given));
    const values = Array.isArray(property.enum)
      ? property.enum
      : property.type === "boolean"
        ? [true, false]
        : undefined;
    const isNumber = property.type === "number" || property.type === "integer";
    const kind = values ? "choice" : property.type === "string" ? "text" : isNumber ? "number" : "json";
    const shape = property.type === "array" ? "[ … ]" : property.type === "object" ? "{ … }" : "";
    return {
      name,
      kind,
      required: required.includes(name),
      description: typeof property.description === "string" ? property.description : "",
      choices: values?.map((value) => JSON.stringify(value)) ?? [],
      placeholder: property.default == null ? shape : `Default: ${JSON.stringify(property.default)}`,
    };
  });
}

/** An optional argument is often written as "this or null". */
function withoutNull(property: Schema): Schema {
  const types = [property.type].flat().filter((type) => type !== "null");
  const branches = Array.isArray(property.anyOf)
    ? property.anyOf.filter((branch) => branch?.type !== "null")
    : [];
  return {
    ...property,
    type: types.length === 1 ? types[0] : undefined,
    ...(branches.length === 1 && branches[0]),
  };
}

/** Joins texts rather than values, so that every digit of a long number reaches the server. */
export function toJson(fields: SchemaField[], texts: FieldTexts): string {
  const lines = fields.flatMap(({ name, kind }, index) => {
    const text = texts[index] ?? "";
    if (kind === "text" ? text === "" : text.trim() === "") return [];
    return `  ${JSON.stringify(name)}: ${kind === "text" ? JSON.stringify(text) : text.trim()}`;
  });
  return lines.length > 0 ? `{\n${lines.join(",\n")}\n}` : "{}";
}

/** Undefined when the fields cannot hold exactly these arguments. */
export function fromJson(fields: SchemaField[], json: string): FieldTexts | undefined {
  const given = parsed(json);
  if (typeof given !== "object" || given === null || Array.isArray(given) || findInexactNumber(json))
    return undefined;
  const texts = fields.map(() => "");
  for (const [name, value] of Object.entries(given)) {
    const index = fields.findIndex((field) => field.name === name);
    const field = fields[index];
    const text = field?.kind === "text" ? value : JSON.stringify(value);
    if (
      !field ||
      typeof text !== "string" ||
      text === "" ||
      (field.kind === "choice" && !field.choices.includes(text))
    )
      return undefined;
    texts[index] = text;
  }
  return texts;
}

export function problemWith({ kind }: SchemaField, text = ""): string | undefined {
  if (kind === "text" || text.trim() === "") return undefined;
  const value = parsed(text);
  if (kind === "number")
    return typeof value === "number" ? undefined : "This must be a number, such as 12.5.";
  return value === undefined ? "This must be JSON. Put text in double quotes." : undefined;
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

import { isJsonObject } from "../../core/json.ts";
import type { ResolvedTool } from "../../models/resolved.ts";
import { topicsOf } from "./related.ts";
import { termsOf, wholeTerm, wordsOf } from "./words.ts";

/** BM25's k1 and b. Tool texts are short, so a repeat or a longer text says little. */
const SATURATION = 0.8;
const LENGTH_EFFECT = 0.4;
const MAX_FIELD_CHARACTERS = 4000;
const MAX_SCHEMA_NODES = 300;
const SUBSCHEMAS = ["items", "anyOf", "oneOf", "allOf"];

/** What a word counts for in each part of a tool, and how many words that part usually has. */
const FIELDS = {
  name: { weight: 2, usualLength: 3 },
  description: { weight: 1, usualLength: 12 },
  example: { weight: 0.5, usualLength: 12 },
  parameterNames: { weight: 0.5, usualLength: 6 },
  parameterText: { weight: 0.3, usualLength: 30 },
  allowedValues: { weight: 1, usualLength: 12 },
  pluginName: { weight: 1, usualLength: 2 },
  surroundings: { weight: 0.3, usualLength: 12 },
};
type Field = keyof typeof FIELDS;

/** A tool as search sees it. It depends on no other tool, so it outlives changes to them. */
export interface Document {
  terms: string[];
  /** BM25F's term frequency part, for each of `terms`. */
  weights: Float32Array;
  nameTerms: string[];
  categoryText: string;
}

export function documentOf(tool: ResolvedTool, categoryText: string, stems: Map<string, string>): Document {
  const counts = new Map<string, number>();
  const count = (term: string, amount: number): unknown => counts.set(term, (counts.get(term) ?? 0) + amount);
  for (const [field, text] of textsOf(tool, categoryText)) {
    const terms = termsOf(text.slice(0, MAX_FIELD_CHARACTERS), stems);
    const { weight, usualLength } = FIELDS[field];
    const amount = weight / (1 - LENGTH_EFFECT + (LENGTH_EFFECT * terms.length) / usualLength);
    for (const term of terms) {
      count(term, amount);
      for (const topic of topicsOf(term)) count(topic, amount);
    }
  }
  for (const text of [tool.toolId, tool.name, ...tool.examples])
    counts.set(wholeTerm(text), FIELDS.name.weight);
  return {
    terms: [...counts.keys()],
    weights: Float32Array.from(counts.values(), (n) => (n * (SATURATION + 1)) / (n + SATURATION)),
    nameTerms: [...new Set(termsOf(tool.name, stems))],
    categoryText,
  };
}

function textsOf(tool: ResolvedTool, categoryText: string): [Field, string][] {
  const { plugin, definition } = tool;
  const { names, descriptions, values } = schemaText(definition.inputSchema);
  return [
    ["name", tool.name],
    ["description", `${definition.title ?? ""}\n${tool.description}`],
    ["parameterNames", names.join("\n")],
    ["parameterText", descriptions.join("\n")],
    ["allowedValues", values.join("\n")],
    ["pluginName", [...new Set(wordsOf(`${plugin.name} ${plugin.pluginId}`))].join(" ")],
    ["surroundings", `${plugin.description}\n${categoryText}`],
    ...tool.examples.map((example): [Field, string] => ["example", example]),
  ];
}

/** Breadth first, so that a huge schema is cut at its deepest parts. */
function schemaText(schema: unknown): Record<"names" | "descriptions" | "values", string[]> {
  const text = { names: [] as string[], descriptions: [] as string[], values: [] as string[] };
  let nodes = [schema];
  for (let at = 0; at < nodes.length && at < MAX_SCHEMA_NODES; at++) {
    const node = nodes[at];
    if (!isJsonObject(node)) continue;
    if (typeof node.description === "string") text.descriptions.push(node.description);
    if (Array.isArray(node.enum))
      text.values.push(node.enum.filter((value) => typeof value === "string").join("\n"));
    if (isJsonObject(node.properties)) text.names.push(Object.keys(node.properties).join("\n"));
    const named = [node.properties, node.$defs, node.definitions].filter(isJsonObject).flatMap(Object.values);
    if (nodes.length < MAX_SCHEMA_NODES)
      nodes = nodes.concat(named, ...SUBSCHEMAS.map((key) => node[key] ?? []));
  }
  return text;
}

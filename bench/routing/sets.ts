import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { messageOf, parseInput } from "../../lib/core/errors.ts";
import type { CatalogDefinition, Plugin } from "../../lib/models/catalog-format.ts";

const EXAMPLES_PER_TOOL = 3;

const toolSchema = z.object({
  service: z.string(),
  name: z.string(),
  description: z.string().nullish(),
  inputSchema: z.record(z.string(), z.unknown()).nullish(),
  category: z.string().nullish(),
  service_description: z.string().nullish(),
});
export type SetTool = z.output<typeof toolSchema>;

const querySchema = z.object({ query: z.string(), expected: z.array(z.string()) });
export type Query = z.output<typeof querySchema>;

export function readTools(dir: string): SetTool[] {
  return readFile(join(dir, "tools.json"), (text) => parseInput(z.array(toolSchema), JSON.parse(text)));
}

/** From `file`, or else from every `.jsonl` file of the set. */
export function readQueries(dir: string, file: string | undefined): Query[] {
  const inSet = readdirSync(dir).filter((name) => name.endsWith(".jsonl"));
  return (file ? [file] : inSet.sort().map((name) => join(dir, name))).flatMap((path) =>
    readFile(path, (text) =>
      text
        .split("\n")
        .filter((line) => line.trim())
        .map((line) => parseInput(querySchema, JSON.parse(line))),
    ),
  );
}

/** How the sets name a tool. It serves as the tool's id too. */
function labelOf({ service, name }: SetTool): string {
  return `${service}/${name}`;
}

/** A plugin for each service. They are only declared, so nothing can run. `taught` gives the examples. */
export function catalogOf(tools: SetTool[], taught: Query[] = []): CatalogDefinition {
  const plugins = new Map<string, Plugin>();
  for (const tool of new Map(tools.map((each) => [labelOf(each), each])).values()) {
    const plugin = plugins.get(tool.service) ?? {
      plugin_id: tool.service.replaceAll("/", "-"),
      name: tool.service,
      description: tool.service_description ?? "",
      version: "1",
      owner: "benchmark",
      plugin_type: { type_name: "mcp" },
      category: tool.category ?? undefined,
      default_governance: { requires_hitl: false, cost: "low", data_sensitivity: "public" },
      tools: [],
    };
    plugin.tools.push({
      tool_id: labelOf(tool),
      name: tool.name,
      description: tool.description ?? "",
      input_schema: tool.inputSchema ?? undefined,
      examples: taught
        .filter(({ expected }) => expected.includes(labelOf(tool)))
        .slice(0, EXAMPLES_PER_TOOL)
        .map(({ query }) => query),
    });
    plugins.set(tool.service, plugin);
  }
  return { plugins: [...plugins.values()] };
}

/** Copies of the tools under other services' names, enough to bring them up to `total`. */
export function paddingFor(tools: SetTool[], total: number): SetTool[] {
  return Array.from({ length: Math.max(0, total - tools.length) }, (_, at) => {
    const tool = tools[at % tools.length] as SetTool;
    return { ...tool, service: `${tool.service}-copy${Math.floor(at / tools.length)}` };
  });
}

function readFile<T>(path: string, parse: (text: string) => T): T {
  try {
    return parse(readFileSync(path, "utf8"));
  } catch (error) {
    throw new Error(`Cannot read ${path}: ${messageOf(error).slice(0, 300)}`);
  }
}

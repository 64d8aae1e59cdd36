import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { CatalogSnapshot, CatalogView } from "../catalog/layer.ts";
import type { JsonObject } from "../core/json.ts";
import type { ResolvedTool } from "../models/resolved.ts";
import type { BuiltInTool } from "../router/layer.ts";
import { type Generation, without } from "../upstreams/protocol.ts";
import type { Endpoint } from "./endpoint.ts";
import type { Hub, Visit } from "./hub.ts";
import { viewOf } from "./methods/context.ts";
import { modernResult } from "./modern-result.ts";

const CACHED_BYTES = 48 * 1024 * 1024;

interface ToolList {
  json: Buffer;
  digest?: string;
}

export function builtInsOf(hub: Hub, { kind }: Endpoint): readonly BuiltInTool[] {
  return kind === "all" || kind === "router"
    ? [...hub.router.tools, ...hub.approvalTools]
    : hub.approvalTools;
}

/** The results of `tools/list`, serialised once for each kind of caller until the catalog changes. */
export class ToolLists {
  readonly #cache = new LRUCache<string, ToolList>({
    maxSize: CACHED_BYTES,
    sizeCalculation: ({ json }) => json.length,
  });
  #snapshot: CatalogSnapshot | undefined;

  json(visit: Visit, generation: Generation): Buffer {
    return this.#listFor(visit, generation).json;
  }

  /** Changes exactly when the list does. */
  digest(visit: Visit, generation: Generation): string {
    const list = this.#listFor(visit, generation);
    list.digest ??= createHash("sha256").update(list.json).digest("base64");
    return list.digest;
  }

  #listFor(visit: Visit, generation: Generation): ToolList {
    const view = viewOf(visit);
    if (view.snapshot !== this.#snapshot) this.#cache.clear();
    this.#snapshot = view.snapshot;
    const key = `${generation} ${visit.endpoint.kind} ${view.cacheKey}`;
    const cached = this.#cache.get(key);
    if (cached) return cached;
    const result = { tools: toolsOf(visit, view, generation) };
    const list = {
      json: Buffer.from(
        JSON.stringify(generation === "modern" ? modernResult(visit, "tools/list", result) : result),
      ),
    };
    this.#cache.set(key, list);
    return list;
  }
}

function toolsOf({ hub, endpoint }: Visit, view: CatalogView, generation: Generation): JsonObject[] {
  const builtIns = builtInsOf(hub, endpoint).map(({ definition }) => definition);
  if (endpoint.kind === "router") return builtIns;
  const tools = view
    .tools()
    .filter(({ unavailable }) => !unavailable)
    .map((tool) =>
      listed(tool, endpoint.kind === "plugin" ? tool.definition.name : tool.mcpName, generation),
    );
  return [...tools, ...builtIns.filter(({ name }) => !view.toolByName(name))];
}

/** The upstream's definition, changed only where a client would refuse the whole list over it. */
function listed({ definition, description }: ResolvedTool, name: string, generation: Generation): JsonObject {
  const tool: JsonObject = { ...definition, name };
  if (description !== (definition.description ?? "")) tool.description = description;
  if (definition.inputSchema?.type !== "object")
    tool.inputSchema = { ...definition.inputSchema, type: "object" };
  if (generation === "modern") return without(tool, ["execution"]);
  return definition.outputSchema?.type === "object" ? tool : without(tool, ["outputSchema"]);
}

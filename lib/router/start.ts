import type { GatewayLayer } from "../gateway/layer.ts";
import { sweepHeldTasks } from "./held-tasks.ts";
import type { RouterLayer, RoutingLayer } from "./layer.ts";
import { watchLLMSetup } from "./llm/setup.ts";
import { MissedTasks } from "./missed-tasks.ts";
import { rank } from "./search/rank.ts";
import { select, selectView } from "./search/selection.ts";
import { followCatalog, keepIndexReady } from "./search/tool-index.ts";
import { browseCatalog } from "./tools/browse-catalog.ts";
import { callTool } from "./tools/call-tool.ts";
import { executeTaskTool } from "./tools/execute-task.ts";
import { searchTools } from "./tools/search-tools.ts";

export async function startRouter(below: GatewayLayer): Promise<RouterLayer> {
  const currentIndex = followCatalog(() => below.catalog.snapshot());
  below.lifecycle.onServe(() => keepIndexReady(below, currentIndex));
  const routing: RoutingLayer["routing"] = {
    async match(view, query, limit) {
      const index = await currentIndex();
      return rank(index, selectView(index, view), query, limit);
    },
    llm: await watchLLMSetup(below),
    missed: new MissedTasks(below),
  };
  const layer = { ...below, routing };
  below.jobs.schedule("sweep_router_tasks", "17 * * * *", () =>
    Promise.all([sweepHeldTasks(layer), routing.missed.sweep()]),
  );
  return {
    ...layer,
    router: {
      tools: [searchTools, browseCatalog, callTool, executeTaskTool].map((tool) => tool(layer)),
      async search(query, { limit, include }) {
        const index = await currentIndex();
        return rank(index, select(index, include), query, limit).map(({ tool }) => tool);
      },
    },
  };
}

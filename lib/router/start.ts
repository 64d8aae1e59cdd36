import type { GatewayLayer } from "../gateway/layer.ts";
import type { RouterLayer } from "./layer.ts";

export async function startRouter(below: GatewayLayer): Promise<RouterLayer> {
  return { ...below, router: { tools: [], search: async () => [] } };
}

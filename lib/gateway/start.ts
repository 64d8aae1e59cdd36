import type { CatalogLayer } from "../catalog/layer.ts";
import type { GatewayLayer } from "./layer.ts";

export async function startGateway(below: CatalogLayer): Promise<GatewayLayer> {
  return below as GatewayLayer;
}

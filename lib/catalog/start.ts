import type { GovernanceLayer } from "../governance/layer.ts";
import type { CatalogLayer } from "./layer.ts";

export async function startCatalog(below: GovernanceLayer): Promise<CatalogLayer> {
  return below as CatalogLayer;
}

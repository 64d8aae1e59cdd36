import type { VaultLayer } from "../vault/layer.ts";
import type { UpstreamsLayer } from "./layer.ts";

export async function startUpstreams(below: VaultLayer): Promise<UpstreamsLayer> {
  return below as UpstreamsLayer;
}

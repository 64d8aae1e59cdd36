import type { UpstreamsLayer } from "../upstreams/layer.ts";
import type { ApprovalsLayer } from "./layer.ts";

export async function startApprovals(below: UpstreamsLayer): Promise<ApprovalsLayer> {
  return below as ApprovalsLayer;
}

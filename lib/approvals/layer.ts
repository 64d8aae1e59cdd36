import type { Change } from "../audit/change.ts";
import type { UpstreamsLayer } from "../upstreams/layer.ts";

export interface Approvals {
  /** Ends the open requests for a plugin, or for some of its tools. Returns how many there were. */
  invalidate(
    change: Change,
    target: { pluginId: string; toolIds?: string[] },
    reason: string,
  ): Promise<number>;
}

export interface ApprovalsLayer extends UpstreamsLayer {
  approvals: Approvals;
}

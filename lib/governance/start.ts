import type { ApprovalsLayer } from "../approvals/layer.ts";
import type { GovernanceLayer } from "./layer.ts";

export async function startGovernance(below: ApprovalsLayer): Promise<GovernanceLayer> {
  return below as GovernanceLayer;
}

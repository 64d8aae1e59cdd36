import type { ApprovalsLayer } from "../approvals/layer.ts";

export type GovernanceLayer = ApprovalsLayer;

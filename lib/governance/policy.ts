import type { Db } from "../db/client.ts";
import type { ApprovalGrant, Limit } from "../db/generated/client.ts";
import { COST_POINTS_SETTING, type CostPoints, readCostPoints } from "./limits/cost-points.ts";
import { type CompiledRule, compileRule } from "./rules/rule.ts";

export const POLICY_TOPIC = "policy";

/** Everything that admins and reviewers have decided about calls, ready to apply without a query. */
export interface Policy {
  /** The enabled ones. */
  rules: CompiledRule[];
  /** By user id. */
  grants: Map<string, ApprovalGrant[]>;
  limits: Limit[];
  costPoints: CostPoints;
}

export async function loadPolicy(db: Db): Promise<Policy> {
  const [rules, grantRows, limits, points] = await Promise.all([
    db.rule.findMany({ where: { enabled: true }, orderBy: { createdAt: "asc" } }),
    db.approvalGrant.findMany({ where: { expiresAt: { gt: new Date() } } }),
    db.limit.findMany({ orderBy: { createdAt: "asc" } }),
    db.setting.findUnique({ where: { name: COST_POINTS_SETTING } }),
  ]);
  const grants = new Map<string, ApprovalGrant[]>();
  for (const grant of grantRows) grants.set(grant.userId, [...(grants.get(grant.userId) ?? []), grant]);
  return { rules: rules.map(compileRule), grants, limits, costPoints: readCostPoints(points?.value) };
}

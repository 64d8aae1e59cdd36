import type { GovernanceLayer } from "../../governance/layer.ts";
import { demandsOf, type Spending, spend } from "../../governance/limits/spend.ts";
import type { Call } from "../call.ts";

/** A call to which no limit applies costs no query. */
export async function checkLimits(layer: GovernanceLayer, { caller, tool }: Call): Promise<Spending> {
  const demands = demandsOf(layer.policy.current, caller, tool);
  return demands.length === 0 ? { charges: [] } : spend(layer, demands);
}

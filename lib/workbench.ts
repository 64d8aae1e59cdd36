import { startApprovals } from "./approvals/start.ts";
import { startAudit } from "./audit/start.ts";
import { startCatalog } from "./catalog/start.ts";
import { type CoreOptions, createCore } from "./core/layer.ts";
import { startDatabase } from "./db/start.ts";
import { startGateway } from "./gateway/start.ts";
import { startGovernance } from "./governance/start.ts";
import { startIdentity } from "./identity/start.ts";
import type { McpLayer } from "./mcp/layer.ts";
import { startMcp } from "./mcp/start.ts";
import { startRouter } from "./router/start.ts";
import { startUpstreams } from "./upstreams/start.ts";
import { startVault } from "./vault/start.ts";

/** Every layer's services. A function takes the lowest layer that has what it needs. */
export type Services = McpLayer;

/** Builds each layer on the one before. End with `lifecycle.close()`. */
export async function openServices(options: CoreOptions = {}): Promise<Services> {
  const core = createCore(options);
  try {
    return await startDatabase(core)
      .then(startAudit)
      .then(startIdentity)
      .then(startVault)
      .then(startUpstreams)
      .then(startApprovals)
      .then(startGovernance)
      .then(startCatalog)
      .then(startGateway)
      .then(startRouter)
      .then(startMcp);
  } catch (error) {
    await core.lifecycle.close();
    throw error;
  }
}

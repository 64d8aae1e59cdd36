import type { CoreOptions } from "../core/layer.ts";
import { systemSecret } from "../db/system-secrets.ts";
import { shareServices } from "../shared-services.ts";
import { openServices, type Services } from "../workbench.ts";

/** Opens the workbench of a serving process, and hands it to the pages and route handlers. */
export async function boot(options: CoreOptions): Promise<Services> {
  const services = await openServices(options);
  try {
    // The key that Next builds in ships with the package, so it is no secret.
    process.env.NEXT_SERVER_ACTIONS_ENCRYPTION_KEY = await systemSecret(services, "server actions");
    await services.lifecycle.serve();
  } catch (error) {
    await services.lifecycle.close();
    throw error;
  }
  shareServices(services);
  return services;
}

import type { CoreOptions } from "../lib/core/layer.ts";
import type { Services } from "../lib/workbench.ts";
import { say } from "./terminal.ts";

export function commandOptions(): CoreOptions {
  return { env: { AWB_LOG_LEVEL: "warn", ...process.env }, report: say };
}

/** Opens the database for one administrative command, whether or not a server is running. */
export async function withServices<T>(work: (services: Services) => Promise<T>): Promise<T> {
  const { openServices } = await import("../lib/workbench.ts");
  const services = await openServices(commandOptions());
  try {
    return await work(services);
  } finally {
    await services.lifecycle.close();
  }
}

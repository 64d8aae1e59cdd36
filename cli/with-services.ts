import type { Services } from "../lib/workbench.ts";
import { say } from "./terminal.ts";

/** Opens the database for one administrative command, whether or not a server is running. */
export async function withServices<T>(work: (services: Services) => Promise<T>): Promise<T> {
  const { openServices } = await import("../lib/workbench.ts");
  const env = { AWB_LOG_LEVEL: "warn", ...process.env };
  const services = await openServices({ env, report: say });
  try {
    return await work(services);
  } finally {
    await services.lifecycle.close();
  }
}

import type pg from "pg";
import type { CoreLayer } from "../lib/core/layer.ts";
import { commandOptions } from "./with-services.ts";

/** Reaches the database without migrating it or checking the key, for commands that must work regardless. */
export async function withDatabase<T>(work: (core: CoreLayer, pool: pg.Pool) => Promise<T>): Promise<T> {
  const [{ createCore }, { connect }] = await Promise.all([
    import("../lib/core/layer.ts"),
    import("../lib/db/connect.ts"),
  ]);
  const core = createCore(commandOptions());
  try {
    return await work(core, (await connect(core)).pool);
  } finally {
    await core.lifecycle.close();
  }
}

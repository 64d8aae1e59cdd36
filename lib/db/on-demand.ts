import type { Env } from "../core/env.ts";
import type { DatabaseLayer } from "./layer.ts";

/** For a library class that is made with no workbench at hand. It connects on first use, and again after `close`. */
export class DatabaseOnDemand {
  readonly #env: Env;
  #layer: Promise<DatabaseLayer> | undefined;

  constructor(env: Env) {
    this.#env = env;
  }

  open(): Promise<DatabaseLayer> {
    this.#layer ??= connect(this.#env).catch((error: unknown) => {
      this.#layer = undefined;
      throw error;
    });
    return this.#layer;
  }

  async close(): Promise<void> {
    const opening = this.#layer;
    this.#layer = undefined;
    await (await opening?.catch(() => undefined))?.lifecycle.close();
  }
}

async function connect(env: Env): Promise<DatabaseLayer> {
  const [{ createCore }, { startDatabase }] = await Promise.all([
    import("../core/layer.ts"),
    import("./start.ts"),
  ]);
  const core = createCore({ env });
  return startDatabase(core).catch(async (error: unknown) => {
    await core.lifecycle.close();
    throw error;
  });
}

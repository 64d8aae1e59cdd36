import type { Env } from "../../core/env.ts";
import type { Db } from "../../db/client.ts";
import type { Category, Plugin, PluginTool } from "../../models/catalog-format.ts";
import { effectivePlugin, effectiveTool } from "../export.ts";
import { inOneMoment, loadState, readStoredDefinitions } from "../load.ts";
import type { CatalogState } from "../state.ts";
import { PluginCatalog } from "./plugin-catalog.ts";

interface Connection {
  db: Db;
  close(): Promise<void>;
}

/** The catalog that the console edits. Tools come with the governance that applies to them, discovered ones too. */
export class DatabasePluginCatalog extends PluginCatalog {
  readonly #env: Env;
  #connection: Promise<Connection> | undefined;
  #state: CatalogState | undefined;

  /** Connects on first use, to the database that these settings name. */
  constructor(env: Env = process.env) {
    super();
    this.#env = env;
  }

  async getPlugin(pluginId: string): Promise<Plugin | null> {
    const entry = (await this.#read()).entries.get(pluginId);
    return entry ? effectivePlugin(entry) : null;
  }

  async getTool(toolId: string): Promise<PluginTool | null> {
    const tool = (await this.#read()).tools.get(toolId);
    return tool ? effectiveTool(tool) : null;
  }

  async listPlugins(): Promise<Plugin[]> {
    return [...(await this.#read()).entries.values()].map(effectivePlugin);
  }

  override async listCategories(): Promise<Category[]> {
    return [...(await this.#read()).categories];
  }

  /** Lets the process end. */
  async close(): Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    await (await connection)?.close();
  }

  async #read(): Promise<CatalogState> {
    this.#connection ??= connect(this.#env).catch((error: unknown) => {
      this.#connection = undefined;
      throw error;
    });
    const { db } = await this.#connection;
    const known = this.#state;
    this.#state = await inOneMoment(db, async (tx) =>
      loadState(tx, await readStoredDefinitions(tx, known), true, known),
    );
    return this.#state;
  }
}

async function connect(env: Env): Promise<Connection> {
  const [{ createCore }, { startDatabase }] = await Promise.all([
    import("../../core/layer.ts"),
    import("../../db/start.ts"),
  ]);
  const core = createCore({ env });
  const close = (): Promise<void> => core.lifecycle.close();
  const { db } = await startDatabase(core).catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return { db, close };
}

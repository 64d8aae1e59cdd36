// Turns Prisma schemas into SQL with Prisma's WebAssembly schema engine, which needs no download.
import { readdirSync, readFileSync } from "node:fs";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import * as bindings from "@prisma/schema-engine-wasm/schema_engine_bg";

const schemaDir = new URL("../prisma/schema/", import.meta.url);
const wasmFile = new URL("../node_modules/@prisma/schema-engine-wasm/schema_engine_bg.wasm", import.meta.url);

const { instance } = await WebAssembly.instantiate(readFileSync(wasmFile), {
  "./schema_engine_bg.js": bindings,
});
bindings.__wbg_set_wasm(instance.exports);
instance.exports.__wbindgen_start();

// The engine insists on a connection, though comparing two schemas reads nothing from it.
const driver = { provider: "postgres", adapterName: "offline" };
const offlineConnection = {
  ...driver,
  queryRaw: async () => ({ columnNames: [], columnTypes: [], rows: [] }),
  executeRaw: async () => 0,
  executeScript: async () => {},
  startTransaction: async () => {},
  getConnectionInfo: () => ({ schemaName: "public", supportsRelationJoins: true }),
  dispose: async () => {},
};
const offlineAdapter = {
  ...driver,
  connect: async () => offlineConnection,
  connectToShadowDb: async () => offlineConnection,
};

export function currentSchema() {
  return readdirSync(schemaDir).map((path) => ({
    path,
    content: readFileSync(new URL(path, schemaDir), "utf8"),
  }));
}

/** The SQL that leads from one list of schema files, which may be empty, to another. */
export async function sqlBetween(from, to) {
  const adapter = bindMigrationAwareSqlAdapterFactory(offlineAdapter);
  const datamodels = to.map(({ path, content }) => [path, content]);
  const engine = await bindings.SchemaEngine.new({ datamodels }, () => {}, adapter);
  const { stdout } = await engine.diff({
    from: from.length > 0 ? { tag: "schemaDatamodel", files: from } : { tag: "empty" },
    to: { tag: "schemaDatamodel", files: to },
    script: true,
    exitCode: null,
    filters: { externalTables: [], externalEnums: [] },
  });
  return stdout;
}

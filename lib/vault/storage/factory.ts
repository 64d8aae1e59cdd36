import type { Env } from "../../core/env.ts";
import { WorkbenchError } from "../../core/errors.ts";
import { loadExtension } from "../../core/extensions.ts";
import type { DatabaseLayer } from "../../db/layer.ts";
import { DatabaseSecureAuthStorageManager } from "./database.ts";
import { InMemorySecureAuthStorageManager } from "./in-memory.ts";
import type { SecureAuthStorageManager } from "./manager.ts";

/** The manager that the `TA_SECURE_AUTH_STORAGE_MANAGER_*` variables choose. */
export function createSecureAuthStorageManager(
  env: Env = process.env,
  database?: Pick<DatabaseLayer, "db" | "keyring">,
): Promise<SecureAuthStorageManager> {
  return loadExtension<SecureAuthStorageManager>(env, {
    prefix: "TA_SECURE_AUTH_STORAGE_MANAGER",
    baseName: "SecureAuthStorageManager",
    methods: ["store", "retrieve", "delete"],
    defaultClass: "DatabaseSecureAuthStorageManager",
    builtIns: {
      InMemorySecureAuthStorageManager: () => new InMemorySecureAuthStorageManager(),
      DatabaseSecureAuthStorageManager: () => {
        if (database) return new DatabaseSecureAuthStorageManager(database);
        throw new WorkbenchError(
          "misconfigured",
          "DatabaseSecureAuthStorageManager needs an open workbench.",
        );
      },
    },
  });
}

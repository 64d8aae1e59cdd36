import { beforeAll, expect, test } from "vitest";
import { createSecureAuthStorageManager } from "../../lib/vault/storage/factory.ts";
import { buildAuthStorageKey } from "../../lib/vault/storage/manager.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { describeStorageContract } from "./storage-contract.ts";

let workbench: TestWorkbench;
beforeAll(async () => {
  workbench = await startWorkbench();
});

for (const name of ["InMemorySecureAuthStorageManager", "DatabaseSecureAuthStorageManager"]) {
  describeStorageContract(name, () =>
    createSecureAuthStorageManager({ TA_SECURE_AUTH_STORAGE_MANAGER_CLASS: name }, workbench),
  );
}

test("a key names the server, the sorted scopes and the resource", () => {
  const server = "https://login.example.com";
  expect(buildAuthStorageKey(server, ["write", "read"])).toBe(`${server}|read|write`);
  const keys = [
    buildAuthStorageKey(server, ["read"]),
    buildAuthStorageKey(server, ["read", "write"]),
    buildAuthStorageKey(server, ["read|write"]),
    buildAuthStorageKey(server, ["read", "resource=https://a.example.com"]),
    buildAuthStorageKey(server, ["read"], "https://a.example.com"),
    buildAuthStorageKey(server, ["read"], "https://b.example.com"),
  ];
  expect(new Set(keys).size).toBe(keys.length);
});

test("data of the wrong shape is refused by field", async () => {
  await expect(workbench.authStorage.store("user", "key", { auth_type: "oauth2" } as any)).rejects.toThrow(
    "access_token",
  );
});

test("a ciphertext copied to another user's row, or another key's, does not decrypt", async () => {
  const { authStorage, db } = workbench;
  await authStorage.store("owner", "key", { auth_type: "token", token: "the owner's" });
  const { dataSealed } = await db.storedAuth.findFirstOrThrow({ where: { userId: "owner" } });
  await db.storedAuth.createMany({
    data: [
      { userId: "thief", key: "key", dataSealed },
      { userId: "owner", key: "other", dataSealed },
    ],
  });

  await expect(authStorage.retrieve("thief", "key")).rejects.toThrow("does not decrypt");
  await expect(authStorage.retrieve("owner", "other")).rejects.toThrow("does not decrypt");
});

test("a plugin's secret is given only to the destination that it was stored for", async () => {
  const plugin = { pluginId: "wiki", destinationHash: "old" };
  const actor = { userId: null, email: "test", role: "admin", via: "cli" } as const;
  await workbench.change(actor, (change) =>
    workbench.pluginSecrets.write(change, plugin, { TOKEN: "value" }),
  );
  expect(await workbench.pluginSecrets.read(plugin)).toEqual({ TOKEN: "value" });

  const moved = { ...plugin, destinationHash: "new" };
  expect(await workbench.pluginSecrets.read(moved)).toEqual({});
  await workbench.db.pluginSecret.updateMany({ data: { destinationHash: "new" } });
  await expect(workbench.pluginSecrets.read(moved)).rejects.toThrow("does not decrypt");
});

import { beforeAll, describe, expect, test } from "vitest";
import type { AuthData, SecureAuthStorageManager } from "../../lib/vault/storage/manager.ts";

const oauth = (access_token: string): AuthData => ({
  auth_type: "oauth2",
  access_token,
  refresh_token: "refresh ✓",
  expires_at: "2030-01-01T00:00:00.000Z",
  scopes: ["read", "write"],
});

/** What every `SecureAuthStorageManager` must do. */
export function describeStorageContract(name: string, create: () => Promise<SecureAuthStorageManager>) {
  describe(name, () => {
    let storage: SecureAuthStorageManager;
    beforeAll(async () => {
      storage = await create();
    });

    test("gives back each kind of data as it was stored", async () => {
      const kinds: AuthData[] = [
        oauth("a"),
        { auth_type: "oauth2", access_token: "for ever", scopes: [] },
        { auth_type: "token", token: "t" },
      ];
      for (const data of kinds) {
        await storage.store("user", "kinds", data);
        expect(await storage.retrieve("user", "kinds")).toEqual(data);
      }
    });

    test("keeps users and keys apart, whatever characters they hold", async () => {
      await storage.store("a|b", "c", oauth("first"));
      await storage.store("a", "b|c", oauth("second"));
      expect(await storage.retrieve("a|b", "c")).toEqual(oauth("first"));
      expect(await storage.retrieve("a", "c")).toBeNull();
      expect(await storage.retrieve("__proto__", "constructor")).toBeNull();
    });

    test("deletes one entry, and does not mind a missing one", async () => {
      await Promise.all(["kept", "gone"].map((user) => storage.store(user, "key", oauth(user))));
      await storage.delete("gone", "key");
      await storage.delete("gone", "key");
      expect(await storage.retrieve("gone", "key")).toBeNull();
      expect(await storage.retrieve("kept", "key")).toEqual(oauth("kept"));
    });

    test("is not changed through an object that it was given or gave out", async () => {
      const given = oauth("original");
      await storage.store("user", "copy", given);
      Object.assign(given, { access_token: "changed" });
      Object.assign((await storage.retrieve("user", "copy"))!, { access_token: "changed" });
      expect(await storage.retrieve("user", "copy")).toEqual(oauth("original"));
    });

    test("ends with one whole value when writes race", async () => {
      const values = Array.from({ length: 8 }, (_, index) => oauth(`token ${index}`));
      await Promise.all(values.map((value) => storage.store("user", "race", value)));
      expect(values).toContainEqual(await storage.retrieve("user", "race"));
    });
  });
}

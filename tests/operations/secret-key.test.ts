import { existsSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { OPERATOR } from "../../lib/models/actor.ts";
import { rotateSecrets } from "../../lib/operations/rotate-secrets.ts";
import { scratchDir } from "../support/cleanup.ts";
import { newSecretKey, query } from "../support/database.ts";
import { addPerson } from "../support/people.ts";
import { awb } from "../support/processes.ts";
import { auditRecords, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const token = (value: string) => ({ auth_type: "token", token: value }) as const;

async function storeTokens({ db, keyring }: TestWorkbench, count: number) {
  const data = Array.from({ length: count }, (_, index) => ({
    userId: `user ${index % 7}`,
    key: `key ${index}`,
    dataSealed: keyring.seal(JSON.stringify(token(`token ${index}`)), [
      "stored auth",
      `user ${index % 7}`,
      `key ${index}`,
    ]),
  }));
  await db.storedAuth.createMany({ data });
}

const keyIdsOfTokens = async (url: string) =>
  (await query(url, "SELECT DISTINCT split_part(data_sealed, '.', 2) AS id FROM stored_auth")).map(
    (row) => row.id,
  );

test("rotation that is interrupted loses nothing, and finishes when run again", async () => {
  const old = await startWorkbench();
  await storeTokens(old, 450);
  await old.stop();
  const newOnly = { ...old.env, AWB_SECRET_KEY: newSecretKey() };
  const both = await startReplica({ ...newOnly, AWB_SECRET_KEY_PREVIOUS: old.env.AWB_SECRET_KEY });

  await both.pool.query(
    `ALTER TABLE stored_auth ADD CONSTRAINT interrupt CHECK (user_id <> 'user 4') NOT VALID`,
  );
  await expect(rotateSecrets(both, OPERATOR)).rejects.toThrow("interrupt");
  expect(await keyIdsOfTokens(both.databaseUrl)).toHaveLength(2);
  expect(await both.authStorage.retrieve("user 0", "key 0")).toEqual(token("token 0"));
  expect(await both.authStorage.retrieve("user 6", "key 6")).toEqual(token("token 6"));
  for (const env of [old.env, newOnly])
    await expect(startReplica(env)).rejects.toThrow("The secret key is wrong");

  await both.pool.query("ALTER TABLE stored_auth DROP CONSTRAINT interrupt");
  expect(await rotateSecrets(both, OPERATOR)).toMatchObject({ unreadable: 0 });
  const renewed = await startReplica(newOnly);
  expect(await keyIdsOfTokens(both.databaseUrl)).toEqual([renewed.keyring.currentKeyId]);
  expect(await renewed.authStorage.retrieve("user 1", "key 449")).toEqual(token("token 449"));
  expect(await auditRecords(renewed, "secrets.rotated")).toHaveLength(1);
});

test("rotation is refused while a replica still encrypts with the old key", async () => {
  const serving = await startWorkbench();
  await storeTokens(serving, 1);
  const env = {
    ...serving.env,
    AWB_SECRET_KEY: newSecretKey(),
    AWB_SECRET_KEY_PREVIOUS: serving.env.AWB_SECRET_KEY,
  };

  await expect(rotateSecrets(await startReplica(env), OPERATOR)).rejects.toThrow(
    "A running workbench still encrypts",
  );
  expect(await serving.authStorage.retrieve("user 0", "key 0")).toEqual(token("token 0"));
});

test("with a generated key, the command makes the next one and the running server follows", async () => {
  const env = { AWB_DATA_DIR: scratchDir(), AWB_LOG_LEVEL: "silent" };
  const file = join(env.AWB_DATA_DIR, "secret.key");
  const serving = await startReplica(env);
  await storeTokens(serving, 3);
  const [oldKey, oldId] = [readFileSync(file, "utf8"), serving.keyring.currentKeyId];

  const { code, stderr } = await awb(["secrets", "rotate"], env);
  expect([code, stderr]).toEqual([0, expect.stringContaining(`under key ${serving.keyring.currentKeyId}`)]);
  expect(serving.keyring.currentKeyId).not.toBe(oldId);
  expect(await keyIdsOfTokens(serving.databaseUrl)).toEqual([serving.keyring.currentKeyId]);
  expect(await serving.authStorage.retrieve("user 2", "key 2")).toEqual(token("token 2"));
  expect(readFileSync(`${file}.previous`, "utf8")).toBe(oldKey);
  expect([file, `${file}.previous`].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);

  // With the file gone, no new key takes its place.
  renameSync(file, `${file}.aside`);
  await expect(startReplica(env)).rejects.toThrow("The secret key is missing");
  expect(existsSync(file)).toBe(false);
});

test("a lost key is recovered from only on request, by discarding what it encrypted", async () => {
  const before = await startWorkbench();
  const member = await addPerson(before, "member");
  await storeTokens(before, 2);
  const recordCount = (await auditRecords(before)).length;
  await before.stop();
  const env = { ...before.env, AWB_SECRET_KEY: newSecretKey() };

  await expect(startReplica(env)).rejects.toThrow(/The secret key is wrong.*awb secrets reset/);
  expect(await awb(["secrets", "reset"], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("stored_auth.data_sealed: 2"),
  });
  expect(await keyIdsOfTokens(before.databaseUrl)).toHaveLength(1);

  expect(await awb(["secrets", "reset", "--yes"], env)).toMatchObject({ code: 0 });
  const after = await startReplica(env);
  expect(await after.authStorage.retrieve("user 0", "key 0")).toBeNull();
  expect(await after.directory.authenticateApi(`Bearer ${member.apiKey}`)).toMatchObject({
    email: member.email,
  });
  expect((await auditRecords(after)).slice(recordCount).map(({ type }) => type)).toContain("secrets.reset");
});

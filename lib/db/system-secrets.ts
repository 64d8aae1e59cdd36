import { randomBytes } from "node:crypto";
import type pg from "pg";
import { WorkbenchError } from "../core/errors.ts";
import type { Keyring } from "../core/keyring.ts";
import type { CoreLayer } from "../core/layer.ts";
import { generateKeyring, keyFileOf } from "../core/secret-key.ts";
import { type Db, tableExists } from "./client.ts";

const RECOVERY_HINT =
  "Nothing was changed. If that key is lost for good, `awb secrets reset` discards what it encrypted.";

/** A secret that all replicas share, made by the first that asks. The default is 32 random bytes in base64. */
export async function systemSecret(
  { db, keyring }: { db: Db; keyring: Keyring },
  name: string,
  generate: () => string | Promise<string> = () => randomBytes(32).toString("base64"),
): Promise<string> {
  const binding = ["system secret", name];
  let row = await db.systemSecret.findUnique({ where: { name } });
  if (!row) {
    const valueSealed = keyring.seal(await generate(), binding);
    await db.systemSecret.createMany({ data: { name, valueSealed }, skipDuplicates: true });
    row = await db.systemSecret.findUniqueOrThrow({ where: { name } });
  }
  return keyring.open(row.valueSealed, binding);
}

/**
 * Gives the keyring that fits this database, generating a key only for a database that has none.
 * Rotation rewraps the system secrets last, so a keyring that opens them opens all older data too.
 */
export async function checkKeyring(core: CoreLayer, pool: pg.Pool, found: Keyring | null): Promise<Keyring> {
  const missing = (await keyIdsInUse(pool)).find((keyId) => !found?.keyIds.includes(keyId));
  if (missing && found) {
    throw new WorkbenchError(
      "misconfigured",
      `The secret key is wrong: this database is encrypted with key ${missing}, not ${found.currentKeyId}. ` +
        `Put that key in AWB_SECRET_KEY or AWB_SECRET_KEY_PREVIOUS. ${RECOVERY_HINT}`,
    );
  }
  if (missing) {
    throw new WorkbenchError(
      "misconfigured",
      `The secret key is missing: this database is encrypted with key ${missing}. ` +
        `Restore ${keyFileOf(core)} or set AWB_SECRET_KEY. ${RECOVERY_HINT}`,
    );
  }
  if (found) return found;
  core.report(`Generating the secret key in ${keyFileOf(core)}`);
  return generateKeyring(core);
}

async function keyIdsInUse(pool: pg.Pool): Promise<string[]> {
  if (!(await tableExists(pool, "system_secrets"))) return [];
  const { rows } = await pool.query(
    "SELECT DISTINCT split_part(value_sealed, '.', 2) AS key_id FROM system_secrets",
  );
  return rows.map((row) => row.key_id);
}

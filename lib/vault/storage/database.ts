import { parseInput } from "../../core/errors.ts";
import type { Keyring } from "../../core/keyring.ts";
import type { Tx } from "../../db/client.ts";
import { type AuthData, type AuthDataInput, authDataSchema, SecureAuthStorageManager } from "./manager.ts";

/** Encrypts each entry, bound to its user and key: copied to another row, it does not decrypt. */
export class DatabaseSecureAuthStorageManager extends SecureAuthStorageManager {
  readonly #db: Tx;
  readonly #keyring: Keyring;

  constructor({ db, keyring }: { db: Tx; keyring: Keyring }) {
    super();
    this.#db = db;
    this.#keyring = keyring;
  }

  async store(userId: string, key: string, data: AuthDataInput): Promise<void> {
    const dataSealed = this.#keyring.seal(
      JSON.stringify(parseInput(authDataSchema, data)),
      bindingOf(userId, key),
    );
    await this.#db.storedAuth.upsert({
      where: { userId_key: { userId, key } },
      create: { userId, key, dataSealed },
      update: { dataSealed },
    });
  }

  async retrieve(userId: string, key: string): Promise<AuthData | null> {
    const row = await this.#db.storedAuth.findUnique({ where: { userId_key: { userId, key } } });
    return row && JSON.parse(this.#keyring.open(row.dataSealed, bindingOf(userId, key)));
  }

  async delete(userId: string, key: string): Promise<void> {
    await this.#db.storedAuth.deleteMany({ where: { userId, key } });
  }

  /** The same store, writing as part of a transaction. */
  within(tx: Tx): SecureAuthStorageManager {
    return new DatabaseSecureAuthStorageManager({ db: tx, keyring: this.#keyring });
  }
}

function bindingOf(userId: string, key: string): string[] {
  return ["stored auth", userId, key];
}

import {
  type AuthData,
  type AuthDataInput,
  authDataSchema,
  SecureAuthStorageManager,
} from "agentic-workbench";

const WORKING_DAY_MS = 10 * 3600 * 1000;

/** Keeps tokens in memory alone, and only for a working day. It suits one replica, as others cannot see them. */
export class ExpiringStorage extends SecureAuthStorageManager {
  readonly #entries = new Map<string, { data: AuthData; timer: NodeJS.Timeout }>();
  readonly #lifetimeMs: number;

  constructor(lifetimeMs = WORKING_DAY_MS) {
    super();
    this.#lifetimeMs = lifetimeMs;
  }

  async store(userId: string, key: string, given: AuthDataInput): Promise<void> {
    const [slot, data] = [slotOf(userId, key), authDataSchema.parse(given)];
    clearTimeout(this.#entries.get(slot)?.timer);
    const timer = setTimeout(() => this.#entries.delete(slot), this.#lifetimeMs).unref();
    this.#entries.set(slot, { data, timer });
  }

  async retrieve(userId: string, key: string): Promise<AuthData | null> {
    return structuredClone(this.#entries.get(slotOf(userId, key))?.data ?? null);
  }

  async delete(userId: string, key: string): Promise<void> {
    const slot = slotOf(userId, key);
    clearTimeout(this.#entries.get(slot)?.timer);
    this.#entries.delete(slot);
  }
}

/** Ids and keys may hold any character, so joining them with one could give two users the same slot. */
function slotOf(userId: string, key: string): string {
  return JSON.stringify([userId, key]);
}

import { parseInput } from "../../core/errors.ts";
import { type AuthData, type AuthDataInput, authDataSchema, SecureAuthStorageManager } from "./manager.ts";

/** Forgets everything when the process ends, and is not shared between replicas. */
export class InMemorySecureAuthStorageManager extends SecureAuthStorageManager {
  readonly #entries = new Map<string, AuthData>();

  async store(userId: string, key: string, data: AuthDataInput): Promise<void> {
    this.#entries.set(slotOf(userId, key), parseInput(authDataSchema, data));
  }

  async retrieve(userId: string, key: string): Promise<AuthData | null> {
    return structuredClone(this.#entries.get(slotOf(userId, key))) ?? null;
  }

  async delete(userId: string, key: string): Promise<void> {
    this.#entries.delete(slotOf(userId, key));
  }
}

function slotOf(userId: string, key: string): string {
  return JSON.stringify([userId, key]);
}

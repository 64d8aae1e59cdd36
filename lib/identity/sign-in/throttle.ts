import type { RateLimiterPostgres } from "rate-limiter-flexible";
import { WorkbenchError } from "../../core/errors.ts";
import { sha256 } from "../../core/json.ts";
import type { DatabaseLayer } from "../../db/layer.ts";

export const MAX_ATTEMPTS = 10;
const WINDOW_SECONDS = 15 * 60;
/** Addresses share a million counters, so made-up ones cannot grow the table without end. */
const KEY_LENGTH = 5;

/** For attempts at an address from any browser that its user has not signed in with. */
export function strangersCounter(email: string): string {
  return sha256(email).slice(0, KEY_LENGTH);
}

/**
 * Counts an attempt at a password, on all replicas, and returns its number in the window.
 * It is counted before it is checked, so attempts made at once cannot slip past the limit.
 */
export async function countAttempt(layer: DatabaseLayer, counter: string): Promise<number> {
  const { consumedPoints, msBeforeNext } = await (await limiter(layer)).penalty(counter);
  if (consumedPoints <= MAX_ATTEMPTS) return consumedPoints;
  const minutes = Math.max(1, Math.ceil(msBeforeNext / 60_000));
  throw new WorkbenchError(
    "rate_limited",
    `Too many attempts. Try again in ${minutes} min, or ask an admin for a link to choose a new password.`,
  );
}

export async function forgetAttempts(layer: DatabaseLayer, counter: string): Promise<void> {
  await (await limiter(layer)).delete(counter);
}

async function limiter({ pool }: DatabaseLayer): Promise<RateLimiterPostgres> {
  const { RateLimiterPostgres } = await import("rate-limiter-flexible");
  return new RateLimiterPostgres({
    storeClient: pool,
    storeType: "pool",
    tableName: "sign_in_attempts",
    tableCreated: true,
    clearExpiredByTimeout: false,
    points: MAX_ATTEMPTS,
    duration: WINDOW_SECONDS,
  });
}

import type { Tx } from "../db/client.ts";

/** Points taken from one budget's counter. */
export type Charge = { key: string; points: number };

/** Gives back the points of calls that never ran. */
export async function refund(db: Tx, charges: Charge[]): Promise<void> {
  const totals = new Map<string, number>();
  for (const { key, points } of charges) totals.set(key, (totals.get(key) ?? 0) + points);
  // Counters are always locked in the order of their keys, so two transactions cannot deadlock.
  for (const key of [...totals.keys()].sort()) {
    await db.limitCounter.updateMany({ where: { key }, data: { used: { decrement: totals.get(key) ?? 0 } } });
  }
}

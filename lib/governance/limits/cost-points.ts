import { z } from "zod";

export const COST_POINTS_SETTING = "cost_points";

const points = z.int("Enter a whole number.").min(0).max(1_000_000);
export const costPointsSchema = z.object({ low: points, medium: points, high: points });
export type CostPoints = z.output<typeof costPointsSchema>;

const DEFAULT_POINTS: CostPoints = { low: 1, medium: 5, high: 25 };

/** Throws for a setting that cannot be read, which refuses calls rather than letting them go uncounted. */
export function readCostPoints(stored: unknown): CostPoints {
  return stored === undefined ? DEFAULT_POINTS : costPointsSchema.parse(stored);
}

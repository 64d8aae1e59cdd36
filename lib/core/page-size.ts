import { z } from "zod";

/** A `limit` parameter. Asking for too many gives a shorter page, as its cursor leads to the rest. */
export function pageSizeSchema(usual: number, most: number): z.ZodType<number> {
  return z.coerce
    .number()
    .int()
    .min(1)
    .default(usual)
    .overwrite((size) => Math.min(size, most))
    .describe(`A page holds at most ${most}.`);
}

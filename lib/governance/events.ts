import { z } from "zod";
import { defineEvent } from "../audit/event.ts";

const grant = z.object({ grant_id: z.string(), user: z.string(), expires_at: z.string() });
export const grantCreated = defineEvent("grant.created", grant);
export const grantRevoked = defineEvent("grant.revoked", grant);

const fields = z.record(z.string(), z.unknown());
const difference = z.object({ before: fields.optional(), after: fields.optional() });

const rule = difference.extend({ rule_id: z.string(), name: z.string() });
export const ruleCreated = defineEvent("rule.created", rule);
export const ruleUpdated = defineEvent("rule.updated", rule);
export const ruleDeleted = defineEvent("rule.deleted", rule);
export const ruleReplayed = defineEvent("rule.replayed", z.object({ condition: z.string() }));

const limit = difference.extend({ limit_id: z.string(), name: z.string() });
export const limitCreated = defineEvent("limit.created", limit);
export const limitUpdated = defineEvent("limit.updated", limit);
export const limitDeleted = defineEvent("limit.deleted", limit);
export const costPointsChanged = defineEvent("cost_points.changed", difference);

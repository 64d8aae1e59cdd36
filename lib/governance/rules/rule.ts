import { messageOf } from "../../core/errors.ts";
import type { Rule } from "../../db/generated/client.ts";
import { type Condition, compileCondition } from "./condition.ts";

/** In order of precedence. */
export const EFFECTS = ["deny", "require_approval", "approve"] as const;
export type Effect = (typeof EFFECTS)[number];

export interface CompiledRule extends Omit<Rule, "createdAt"> {
  effect: Effect;
  test: Condition;
}

/** A stored rule that cannot be read never lets a call through: it fails on every call, or denies. */
export function compileRule(rule: Omit<Rule, "createdAt">): CompiledRule {
  const effect = EFFECTS.find((known) => known === rule.effect) ?? "deny";
  try {
    return { ...rule, effect, test: compileCondition(rule.condition) };
  } catch (error) {
    return { ...rule, effect, test: () => ({ error: messageOf(error) }) };
  }
}

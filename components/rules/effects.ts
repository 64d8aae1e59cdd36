import type { Tone } from "@/components/ui/badge.tsx";
import type { Effect } from "@/lib/governance/rules/rule.ts";

export const EFFECT_LOOKS: Record<Effect, { label: string; tone: Tone; done: string; hint: string }> = {
  deny: {
    label: "Deny",
    tone: "danger",
    done: "denied",
    hint: "Also when the condition cannot be evaluated.",
  },
  require_approval: {
    label: "Require approval",
    tone: "warning",
    done: "held",
    hint: "Also when the condition cannot be evaluated.",
  },
  approve: {
    label: "Approve automatically",
    tone: "success",
    done: "approved",
    hint: "Lifts a tool's own need for approval, but never another rule or a quorum.",
  },
};

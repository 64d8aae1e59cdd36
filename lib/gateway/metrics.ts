import { Counter, Histogram, type Registry } from "prom-client";

export interface CallMetrics {
  /** `durationMs` is given for a call that ran. */
  count(outcome: string, durationMs?: number): void;
}

/** The only label is the outcome, so the number of series does not grow with tools or users. */
export function registerCallMetrics(registry: Registry): CallMetrics {
  const calls = new Counter({
    name: "awb_calls_total",
    help: "Tool calls by outcome. A held call counts as pending, and again if it runs.",
    labelNames: ["outcome"],
    registers: [registry],
  });
  const duration = new Histogram({
    name: "awb_call_duration_seconds",
    help: "How long tools took to answer.",
    buckets: [0.005, 0.025, 0.1, 0.5, 2, 10, 60, 300],
    registers: [registry],
  });
  return {
    count(outcome, durationMs) {
      calls.inc({ outcome });
      if (durationMs !== undefined) duration.observe(durationMs / 1000);
    },
  };
}

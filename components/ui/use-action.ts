"use client";

import { unstable_rethrow } from "next/navigation";
import { useState, useTransition } from "react";
import type { ActionFailure, ActionResult } from "./action-result.ts";

const UNREACHABLE: ActionFailure = {
  ok: false,
  code: "unavailable",
  message: "The workbench did not answer. Check your connection and try again.",
  problems: [],
};

export interface ActionState {
  busy: boolean;
  failure: ActionFailure | null;
  run<T>(
    action: () => Promise<ActionResult<T>>,
    onDone?: (value: T) => void,
    onFail?: (failure: ActionFailure) => void,
  ): void;
}

/** Calls a server action, and keeps whether it is under way and how it last failed. */
export function useAction(): ActionState {
  const [busy, startTransition] = useTransition();
  const [failure, setFailure] = useState<ActionFailure | null>(null);

  const run: ActionState["run"] = (action, onDone, onFail) => {
    startTransition(async () => {
      const result = await action().catch((error: unknown) => {
        // A redirect arrives as an error, which Next must see.
        unstable_rethrow(error);
        return UNREACHABLE;
      });
      setFailure(result.ok ? null : result);
      if (result.ok) onDone?.(result.value);
      else onFail?.(result);
    });
  };
  return { busy, failure, run };
}

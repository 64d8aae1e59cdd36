"use server";

import { ask } from "@/app/_server/action.ts";
import type { ActionResult } from "@/components/ui/action-result.ts";
import { invalidInput } from "@/lib/core/errors.ts";
import { findInexactNumber, withBigIntsAsText } from "@/lib/core/exact-numbers.ts";
import type { CallAnswer } from "@/lib/gateway/layer.ts";

export async function callToolAction(toolId: string, json: string): Promise<ActionResult<CallAnswer>> {
  return ask(async ({ services, user }) =>
    plain(
      await services.gateway.call({
        caller: user,
        tool: { id: String(toolId) },
        arguments: parseArguments(json),
        inexactNumber: findInexactNumber(json),
        waitSeconds: 0,
      }),
    ),
  );
}

export async function checkCallAction(approvalId: string): Promise<ActionResult<CallAnswer>> {
  return ask(async ({ services, user }) =>
    plain(
      await services.gateway.getApproval({ caller: user, approvalId: String(approvalId), waitSeconds: 0 }),
    ),
  );
}

export async function withdrawCallAction(approvalId: string): Promise<ActionResult<CallAnswer>> {
  return ask(async ({ services, user }) =>
    plain(await services.gateway.cancelApproval({ caller: user, approvalId: String(approvalId) })),
  );
}

function parseArguments(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw invalidInput([{ path: "arguments", message: "This is not valid JSON." }]);
  }
}

/** React refuses to send an object that has no prototype. */
function plain(answer: CallAnswer): CallAnswer {
  return withBigIntsAsText(answer);
}

"use client";

import { type ReactNode, useEffect, useState } from "react";

/** `now` is the server's, since the browser's clock may be wrong. */
export function AgentPresence({ waitingUntil, now }: { waitingUntil: Date; now: Date }): ReactNode {
  const until = waitingUntil.getTime();
  const remaining = until - now.getTime();
  const [passed, setPassed] = useState(0);
  useEffect(() => {
    const timer = setTimeout(() => setPassed(until), remaining);
    return () => clearTimeout(timer);
  }, [until, remaining]);
  if (remaining > 0 && passed !== until)
    return <span className="font-medium text-success">Waiting for the answer</span>;
  return "Stopped waiting. If approved, the call still runs, and the agent can fetch the result.";
}

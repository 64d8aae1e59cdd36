import { z } from "zod";
import { defineEvent } from "../audit/event.ts";

/** URIs and prompt arguments can be confidential, so they go in the payload. */
export const resourceRead = defineEvent("resource.read", z.object({}));
export const resourceSubscribed = defineEvent("resource.subscribed", z.object({}));
export const resourceRefused = defineEvent("resource.refused", z.object({ reason: z.string() }));
export const promptRead = defineEvent("prompt.read", z.object({}));
export const promptRefused = defineEvent("prompt.refused", z.object({ reason: z.string() }));

/** `count` is the number of requests that the record stands for. */
export const authenticationRefused = defineEvent(
  "authentication.refused",
  z.object({ reason: z.string(), count: z.int() }),
);

import type { z } from "zod";
import type { Caller } from "../models/actor.ts";
import type { Services } from "../workbench.ts";

export interface OperationInput<Query, Body> {
  services: Services;
  caller: Caller;
  params: Record<string, string>;
  query: Query;
  body: Body;
}

/** One REST route. Its schemas both check requests and write the OpenAPI document. */
export interface Operation<
  Query extends z.ZodObject = z.ZodObject,
  Body extends z.ZodType = z.ZodType,
  Answer extends z.ZodType = z.ZodType,
> {
  id: string;
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Below `/api/v1`, such as `/approvals/{id}/approve`. */
  path: string;
  summary: string;
  query?: Query;
  body?: Body;
  /** The body is an imported file, to which that limit applies. */
  largeBody?: boolean;
  response: Answer;
  /** The use case checks the caller's role. A `Response` is sent as it is. */
  run(input: OperationInput<z.output<Query>, z.output<Body>>): Promise<z.input<Answer> | Response>;
}

export function operation<Query extends z.ZodObject, Body extends z.ZodType, Answer extends z.ZodType>(
  definition: Operation<Query, Body, Answer>,
): Operation {
  return definition as unknown as Operation;
}

export function parameterName(segment: string): string | undefined {
  return /^\{(\w+)\}$/.exec(segment)?.[1];
}

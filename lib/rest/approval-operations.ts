import type { Operation } from "./operation.ts";

export const approvalOperations: Operation[] = [];

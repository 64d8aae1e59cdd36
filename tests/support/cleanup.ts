import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const tasks: (() => unknown)[] = [];

/** Runs, last to first, when the test file ends. */
export function onCleanup(task: () => unknown) {
  tasks.push(task);
}

export async function cleanUp() {
  for (const task of tasks.splice(0).reverse()) await task();
}

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), "awb-test-"));
  onCleanup(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  return dir;
}

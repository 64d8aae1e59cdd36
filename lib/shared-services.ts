import type { Services } from "./workbench.ts";

// Next loads each module several times over, so the process's one workbench lives on `globalThis`.
const slot = globalThis as { agenticWorkbench?: Services };

export function shareServices(services: Services): void {
  slot.agenticWorkbench = services;
}

export function hasSharedServices(): boolean {
  return slot.agenticWorkbench !== undefined;
}

export function sharedServices(): Services {
  if (!slot.agenticWorkbench) throw new Error("The workbench has not started.");
  return slot.agenticWorkbench;
}

/** Under plain `next start` this opens the workbench. `awb serve` has already done so. */
export async function register(): Promise<void> {
  if (process.env.NEXT_RUNTIME !== "nodejs") return;
  const { hasSharedServices } = await import("./lib/shared-services.ts");
  if (hasSharedServices()) return;
  const { serveUnderNext } = await import("./lib/server/under-next.ts");
  await serveUnderNext();
}

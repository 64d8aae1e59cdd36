import { messageOf } from "../core/errors.ts";
import { boot } from "./boot.ts";

/** Next does not say which address it listens on, so this assumes that others can reach it. */
export async function serveUnderNext(): Promise<void> {
  const port = Number(process.env.PORT ?? 3000);
  const env = { ...process.env, AWB_PUBLIC_URL: process.env.AWB_PUBLIC_URL || `http://localhost:${port}` };
  try {
    await boot({ env, listen: { host: "0.0.0.0", port }, report: (message) => console.error(message) });
  } catch (error) {
    console.error(messageOf(error));
    process.exit(1);
  }
}

import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { definePlugin, startChild, z } from "agentic-workbench";

const MAX_OUTPUT_BYTES = 64 * 1024;
const MAX_SECONDS = 120;

interface Ran {
  exit_code: number | null;
  stdout: string;
  stderr: string;
  /** Why the command was ended early. */
  stopped?: string | undefined;
}

async function runCommand(command: string, cwd: string, seconds: number, signal: AbortSignal): Promise<Ran> {
  const env = { PATH: process.env.PATH ?? "", HOME: cwd, LANG: "C.UTF-8" };
  const child = await startChild({ transport: "stdio", command: "/bin/sh", args: ["-c", command], cwd, env });
  const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  let room = MAX_OUTPUT_BYTES;
  let stopped: string | undefined;

  function stop(reason: string): void {
    stopped ??= reason;
    void child.stop();
  }
  for (const name of ["stdout", "stderr"] as const) {
    child.process[name].on("data", (chunk: Buffer) => {
      if (room > 0) output[name].push(chunk.subarray(0, room));
      room -= chunk.length;
      if (room < 0) stop(`It wrote more than ${MAX_OUTPUT_BYTES} bytes.`);
    });
  }
  const timer = setTimeout(stop, seconds * 1000, `It ran for more than ${seconds} s.`);
  signal.addEventListener("abort", () => stop("The call was cancelled."));
  child.process.stdin.end();

  const [exit_code] = await once(child.process, "close").finally(() => clearTimeout(timer));
  // Ends whatever the command left running in the background.
  await child.stop();
  const [stdout = "", stderr = ""] = [output.stdout, output.stderr].map((chunks) =>
    Buffer.concat(chunks).toString(),
  );
  return { exit_code, stdout, stderr, stopped };
}

export default definePlugin({
  tools: {
    execute: {
      description: "Runs a shell command on the workbench's host, starting in the sample folder.",
      input: z.object({
        command: z.string().min(1).describe("The command line"),
        timeout_seconds: z.number().positive().max(MAX_SECONDS).default(30).describe("When to give up"),
      }),
      annotations: { destructiveHint: true, openWorldHint: true },
      async handler({ command, timeout_seconds }, { dataDir, signal }) {
        const cwd = join(dataDir, "workspace");
        mkdirSync(cwd, { recursive: true });
        const ran = await runCommand(command, cwd, timeout_seconds, signal);
        const isError = ran.exit_code !== 0 || ran.stopped !== undefined;
        return { isError, content: [{ type: "text", text: JSON.stringify(ran) }], structuredContent: ran };
      },
    },
  },
});

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { definePlugin, z } from "agentic-workbench";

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
  // In a process group of its own, so that whatever it starts can be ended with it.
  const env = { PATH: process.env.PATH, HOME: cwd, LANG: "C.UTF-8" } as unknown as NodeJS.ProcessEnv;
  const child = spawn(command, { shell: true, cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  let room = MAX_OUTPUT_BYTES;
  let stopped: string | undefined;

  function endGroup(): void {
    try {
      if (child.pid) process.kill(-child.pid, "SIGKILL");
    } catch {
      child.kill("SIGKILL");
    }
  }
  function stop(reason: string): void {
    stopped ??= reason;
    endGroup();
    child.stdout.destroy();
    child.stderr.destroy();
  }
  for (const name of ["stdout", "stderr"] as const) {
    child[name].on("data", (chunk: Buffer) => {
      output[name].push(chunk.subarray(0, Math.max(room, 0)));
      room -= chunk.length;
      if (room < 0) stop(`It wrote more than ${MAX_OUTPUT_BYTES} bytes.`);
    });
  }
  const timer = setTimeout(stop, seconds * 1000, `It ran for more than ${seconds} s.`);
  signal.addEventListener("abort", () => stop("The call was cancelled."));
  child.once("exit", endGroup);

  const [exit_code] = await once(child, "close").finally(() => clearTimeout(timer));
  return {
    exit_code,
    stdout: Buffer.concat(output.stdout).toString(),
    stderr: Buffer.concat(output.stderr).toString(),
    stopped,
  };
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

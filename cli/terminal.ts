import { once } from "node:events";

/** Messages and progress go to stderr, so that stdout holds only data. */
export function say(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export async function write(data: string): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, "drain");
}

export function print(line: string): Promise<void> {
  return write(`${line}
`);
}

/** Text from catalogs and upstreams must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

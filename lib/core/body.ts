import { WorkbenchError } from "./errors.ts";

/** Reads a request's body as UTF-8, and stops as soon as it passes the limit. */
export async function readBodyText(request: Request, maxBytes: number): Promise<string> {
  if (Number(request.headers.get("content-length")) > maxBytes) throw bodyTooLarge(maxBytes);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.byteLength;
    if (size > maxBytes) throw bodyTooLarge(maxBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

export function bodyTooLarge(maxBytes: number): WorkbenchError {
  return new WorkbenchError("too_large", `The request body is over the limit of ${maxBytes} bytes.`);
}

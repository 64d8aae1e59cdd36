import { createReadStream, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { createInterface } from "node:readline";
import { WorkbenchError } from "../../core/errors.ts";
import { type ExportedRecord, exportedSchema } from "../exported.ts";
import { digestOfClear, isEncryptedAt } from "../payload.ts";
import { ChainWalk, type Evidence, type PayloadFit, type Trust, type Verdict } from "./walk.ts";

/** Checks an unfiltered JSON Lines export. */
export async function verifyExport(file: string, trust: Trust): Promise<Verdict> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new WorkbenchError("not_found", `There is no file at ${file}.`);
  const input = createReadStream(file, await encodingOf(file));
  const walk = new ChainWalk(trust);
  let lineNumber = 0;
  try {
    for await (const line of createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY })) {
      lineNumber++;
      if (line.trim() === "") continue;
      const record = parseLine(line);
      const broken = record
        ? walk.step(evidenceOf(record), payloadOf(record))
        : { seq: walk.nextSeq, problem: "is not a record of a JSON Lines export" };
      if (broken)
        return { whole: false, seq: broken.seq, problem: `${broken.problem} (see line ${lineNumber})` };
    }
  } finally {
    input.destroy();
  }
  if (walk.nextSeq === 1) throw new WorkbenchError("invalid_input", `${file} holds no records.`);
  return walk.finish();
}

/** Windows PowerShell writes a redirected command's output as UTF-16. */
export async function encodingOf(file: string): Promise<BufferEncoding> {
  const handle = await open(file);
  const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0).finally(() => handle.close());
  return buffer.readUInt16BE() === 0xfffe ? "utf16le" : "utf8";
}

function parseLine(line: string): ExportedRecord | undefined {
  try {
    // Trimming also drops a byte-order mark.
    return exportedSchema.safeParse(JSON.parse(line.trim())).data;
  } catch {
    return undefined;
  }
}

function evidenceOf(record: ExportedRecord): Evidence {
  return Object.assign(record, { details: JSON.stringify(record.details) });
}

function payloadOf({
  payload_state: state,
  payload,
  payload_salt,
  payload_digest,
  sensitivity,
}: ExportedRecord): PayloadFit {
  if (state === "clear")
    return digestOfClear(JSON.stringify(payload), payload_salt) === payload_digest ? "fits" : "differs";
  if (payload !== null || (state === "none") !== (payload_digest === null)) return "differs";
  if (state === "erased") return "erased";
  return state === "none" || isEncryptedAt(sensitivity) ? "fits" : "differs";
}

import { createReadStream } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { messageOf, WorkbenchError } from "../../core/errors.ts";

/** The text of a file or a pipe, a piece at a time. `-` is standard input. */
export async function* textOf(file: string): AsyncGenerator<string> {
  let decoder: StringDecoder | undefined;
  try {
    for await (const chunk of file === "-" ? process.stdin : createReadStream(file)) {
      // Windows PowerShell writes a redirected command's output as UTF-16.
      decoder ??= new StringDecoder(chunk[0] === 0xff && chunk[1] === 0xfe ? "utf16le" : "utf8");
      yield decoder.write(chunk);
    }
  } catch (cause) {
    throw new WorkbenchError("not_found", `Cannot read ${file}: ${messageOf(cause)}`, { cause });
  }
}

export async function* linesOf(file: string): AsyncGenerator<string> {
  let unfinished = "";
  for await (const piece of textOf(file)) {
    const lines = piece.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    yield* lines;
  }
  yield unfinished;
}

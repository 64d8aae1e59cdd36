import { diffLines } from "diff";
import type { ReactNode } from "react";
import { stringify } from "safe-stable-stringify";
import { cn } from "./cn.ts";
import { Preformatted } from "./code.tsx";
import { VisibleText } from "./visible-text.tsx";

/** Past this many changed lines, comparing takes too long, and both sides are shown whole. */
const MAX_EDITS = 500;

/** Two JSON values, line by line. The order of keys does not count. */
export function DiffView({
  label,
  before,
  after,
}: {
  label: string;
  before: unknown;
  after: unknown;
}): ReactNode {
  const [old, current] = [textOf(before), textOf(after)];
  const parts = diffLines(old, current, { maxEditLength: MAX_EDITS }) ?? [
    { value: old, added: false, removed: true },
    { value: current, added: true, removed: false },
  ];
  return (
    <Preformatted label={label}>
      {parts.map(({ value, added, removed }, index) => (
        <span
          key={index}
          className={cn(
            "block",
            added && "bg-success-soft text-success",
            removed && "bg-danger-soft text-danger",
          )}
        >
          <VisibleText text={withSign(value, added ? "+" : removed ? "−" : " ")} />
        </span>
      ))}
    </Preformatted>
  );
}

function textOf(value: unknown): string {
  return value === undefined ? "" : `${stringify(value, null, 2)}\n`;
}

function withSign(lines: string, sign: string): string {
  return lines
    .trimEnd()
    .split("\n")
    .map((line) => `${sign} ${line}`)
    .join("\n");
}

import type { ReactNode } from "react";
import { VisibleText } from "./visible-text.tsx";

/** Deeper than this, indenting would leave no room for the text. */
const MAX_INDENTS = 6;

/** A JSON value laid out for reading: strings keep their lines, and no part is cut. */
export function JsonView({ value }: { value: unknown }): ReactNode {
  return (
    <div className="wrap-anywhere font-mono text-xs leading-5">
      <Value value={value} depth={0} />
    </div>
  );
}

function Value({ value, depth }: { value: unknown; depth: number }): ReactNode {
  if (typeof value === "string") return <Text text={value} />;
  if (!hasEntries(value)) return <span className="text-accent">{JSON.stringify(value)}</span>;
  return (
    <ul className={depth > 0 && depth <= MAX_INDENTS ? "ml-1 border-line-strong border-l pl-3" : undefined}>
      {Object.entries(value).map(([key, child]) => (
        <li key={key} className="py-0.5">
          <bdi className="text-muted">{Array.isArray(value) ? `[${key}]` : <VisibleText text={key} />}: </bdi>
          <Value value={child} depth={depth + 1} />
        </li>
      ))}
    </ul>
  );
}

function hasEntries(value: unknown): value is object {
  return typeof value === "object" && value !== null && Object.keys(value).length > 0;
}

/** A string has a box of its own, so its text cannot pass for another field. */
function Text({ text }: { text: string }): ReactNode {
  if (text.includes("\n") || text.length > 100) {
    return (
      <div className="mt-1 whitespace-pre-wrap rounded border bg-sunken px-2 py-1">
        <VisibleText text={text} />
      </div>
    );
  }
  return (
    <bdi className="whitespace-pre-wrap rounded bg-sunken px-1 py-0.5">
      "<VisibleText text={text} />"
    </bdi>
  );
}

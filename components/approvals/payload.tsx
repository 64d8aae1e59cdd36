import type { ReactNode } from "react";
import { Preformatted } from "@/components/ui/code.tsx";
import { JsonView } from "@/components/ui/json-view.tsx";
import { hasHiddenCharacters } from "@/components/ui/visible-text.tsx";

/** Past these, an element for each value or hidden character would freeze the page. */
const MAX_LAID_OUT = { lines: 2000, characters: 100_000 };

/** Arguments or a result, whole. Nothing is cut, since what is cut could be what matters. */
export function Payload({ label, value }: { label: string; value: object }): ReactNode {
  if (Object.keys(value).length === 0) return <p className="text-muted">None.</p>;
  const json = editableJson(value);
  if (json.length > MAX_LAID_OUT.characters || json.split("\n").length > MAX_LAID_OUT.lines) {
    return <Preformatted label={label}>{json}</Preformatted>;
  }
  return (
    <section aria-label={label} className="rounded-md border px-3 py-2">
      <JsonView value={value} />
    </section>
  );
}

/** JSON in which what the eye would miss is written as an escape, so it shows even in a text field. */
export function editableJson(value: object): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value, null, 2).replace(/[^\n -~]/gu, (character) =>
    hasHiddenCharacters(character) ? character.split("").map(escaped).join("") : character,
  );
}

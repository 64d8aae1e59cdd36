"use client";

import { type ReactNode, useState } from "react";
import { Choice } from "@/components/ui/inputs.tsx";

interface GroupPickerProps {
  name: string;
  label: string;
  groups: string[];
  /** Undefined for no limit. */
  chosen: readonly string[] | undefined;
}

export function GroupPicker({ name, label, groups, chosen }: GroupPickerProps): ReactNode {
  const [limited, setLimited] = useState(chosen !== undefined);
  // An imported catalog can name a group that nobody has made yet.
  const offered = [...new Set([...groups, ...(chosen ?? [])])];
  return (
    <div className="col-span-full">
      <Choice
        name={`${name}_limited`}
        label={label}
        checked={limited}
        onChange={(event) => setLimited(event.target.checked)}
      />
      {limited && (
        <fieldset aria-label={`${label}: groups`} className="mt-2 ml-6 flex flex-wrap gap-x-5 gap-y-2">
          {offered.map((group) => (
            <Choice
              key={group}
              name={name}
              value={group}
              label={group}
              defaultChecked={chosen?.includes(group)}
            />
          ))}
          <p className="w-full text-muted text-xs">
            {offered.length === 0 && "There are no groups yet; make them under People. "}With none ticked,
            nobody can.
          </p>
        </fieldset>
      )}
    </div>
  );
}

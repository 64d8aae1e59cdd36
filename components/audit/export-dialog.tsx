import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button, buttonClass } from "@/components/ui/button.tsx";
import { Dialog } from "@/components/ui/dialog.tsx";
import { hrefWith } from "@/components/ui/format.ts";

const FORMATS = { csv: "CSV, for a spreadsheet", jsonl: "JSON Lines" };

export function ExportDialog({ filter }: { filter: Record<string, string | undefined> }): ReactNode {
  const scope = Object.values(filter).some(Boolean)
    ? "The records that match your filters. Only an unfiltered JSON Lines export can be verified."
    : "Every record. A JSON Lines export can be verified elsewhere.";
  return (
    <Dialog
      title="Export the log"
      description={`${scope} Encrypted payloads are left out, and the export is recorded.`}
      trigger={
        <Button>
          <Download aria-hidden />
          Export
        </Button>
      }
    >
      <div className="flex flex-wrap justify-end gap-2">
        {Object.entries(FORMATS).map(([format, label]) => (
          <a
            key={format}
            download
            href={hrefWith("/audit/export", { ...filter, format })}
            className={buttonClass({})}
          >
            {label}
          </a>
        ))}
      </div>
    </Dialog>
  );
}

import { FlaskConical } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { readQuery, type SearchParams } from "@/app/_server/input.ts";
import { requireUser } from "@/app/_server/session.ts";
import { CallForm } from "@/components/playground/call-form.tsx";
import { GovernanceBadges } from "@/components/ui/badge.tsx";
import { cn } from "@/components/ui/cn.ts";
import { Code } from "@/components/ui/code.tsx";
import { FilterBar } from "@/components/ui/filter-bar.tsx";
import { formatNumber, hrefWith } from "@/components/ui/format.ts";
import { Input } from "@/components/ui/inputs.tsx";
import { Card, EmptyState, PageHeader } from "@/components/ui/layout.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import { searchAmong, visibleTools } from "@/lib/catalog/queries/tools.ts";

export const metadata = { title: "Playground" };

const TOOLS_LISTED = 60;

export default async function PlaygroundPage({
  searchParams,
}: {
  searchParams: SearchParams;
}): Promise<ReactNode> {
  const { services, user } = await requireUser();
  const query = await readQuery(searchParams);
  const view = services.catalog.viewFor(user);
  const callable = visibleTools(services, user).filter((tool) => view.mayUse(tool) && !tool.unavailable);
  const found = await searchAmong(services, callable, query.q);
  const chosen = query.tool === undefined ? null : view.tool(query.tool);
  const held = callable.find((tool) => tool.governance.requires_hitl);

  return (
    <>
      <PageHeader
        title="Playground"
        description="Call a tool as yourself. It is a real call, checked, held and recorded just as an agent's would be."
      />
      <div className="grid grid-cols-1 items-start gap-4 lg:grid-cols-[19rem_minmax(0,1fr)]">
        <div>
          <FilterBar>
            <input type="hidden" name="tool" value={query.tool ?? ""} />
            <Input
              type="search"
              name="q"
              aria-label="Search the tools"
              placeholder="Search by name or task"
              defaultValue={query.q}
              className="flex-1"
            />
          </FilterBar>
          <nav
            aria-label="Tools"
            className="max-h-52 overflow-y-auto rounded-lg border bg-surface p-1 lg:max-h-[70vh]"
          >
            {found.slice(0, TOOLS_LISTED).map(({ toolId }) => (
              <Link
                key={toolId}
                href={hrefWith("/playground", { tool: toolId, q: query.q })}
                prefetch={false}
                aria-current={toolId === chosen?.toolId ? "true" : undefined}
                className={cn(
                  "block rounded px-2 py-1.5 text-xs -outline-offset-2",
                  toolId === chosen?.toolId ? "bg-accent-soft text-accent" : "hover:bg-sunken",
                )}
              >
                <Code className="text-xs">{toolId}</Code>
              </Link>
            ))}
            {found.length === 0 && (
              <p className="p-2 text-muted">
                {query.q ? "No tool matches." : "You have no tool to call yet."}
              </p>
            )}
            {found.length > TOOLS_LISTED && (
              <p className="p-2 text-muted text-xs">
                Search to reach the other {formatNumber(found.length - TOOLS_LISTED)}.
              </p>
            )}
          </nav>
        </div>
        {chosen ? (
          <CallForm
            key={chosen.toolId + chosen.definitionHash}
            toolId={chosen.toolId}
            schemaJson={JSON.stringify(chosen.definition.inputSchema)}
          >
            <GovernanceBadges governance={chosen.governance} />
            <p className="wrap-anywhere mt-2 whitespace-pre-wrap text-muted">
              <VisibleText text={chosen.description} />
            </p>
          </CallForm>
        ) : (
          <Card flush>
            <EmptyState
              icon={FlaskConical}
              title={query.tool ? "There is no such tool" : "Choose a tool"}
              description={
                held && (
                  <>
                    To see an approval from start to end, try{" "}
                    <Link
                      href={hrefWith("/playground", { tool: held.toolId })}
                      prefetch={false}
                      className="link"
                    >
                      <Code>{held.toolId}</Code>
                    </Link>
                    .
                  </>
                )
              }
            />
          </Card>
        )}
      </div>
    </>
  );
}

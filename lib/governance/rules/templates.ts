import type { RuleInput } from "./manage.ts";

/** Starting points for the editor. Each guards with `has`, so calls without that argument are left alone. */
export const RULE_TEMPLATES: RuleInput[] = [
  {
    name: "Large amounts",
    effect: "require_approval",
    condition: "has(args.amount) && args.amount > 1000",
    message: "Amounts over 1,000 need approval.",
  },
  {
    name: "Secret files",
    effect: "deny",
    condition: String.raw`has(args.path) && args.path.matches(r'(?i)(^|[/\\])(\.env|\.ssh|id_rsa|[^/\\]*\.pem$)')`,
    message: "Agents may not touch files that hold secrets.",
  },
  {
    name: "Destructive SQL",
    effect: "require_approval",
    condition: String.raw`has(args.query) && args.query.matches(r'(?i)\b(drop|truncate|delete|alter)\b')`,
    message: "This statement can destroy data.",
  },
  {
    name: "Mail to outsiders",
    effect: "require_approval",
    condition: String.raw`has(args.to) && !args.to.matches(r'^[\w.+-]+@example\.com$')`,
    message: "The recipient is outside the company.",
  },
  {
    name: "Costly calls out of hours",
    effect: "require_approval",
    condition:
      "governance.cost == 'high' &&\n(now.getDayOfWeek('Europe/London') in [0, 6] ||\n now.getHours('Europe/London') < 8 || now.getHours('Europe/London') >= 18)",
    message: "Costly calls need approval outside working hours.",
  },
  {
    name: "Contractors and confidential data",
    effect: "deny",
    condition:
      "'contractors' in caller.groups &&\ngovernance.data_sensitivity in ['confidential', 'sensitive']",
    message: "Contractors may not use confidential tools.",
  },
  {
    name: "Small amounts",
    effect: "approve",
    condition: "has(args.amount) && args.amount > 0 && args.amount <= 50",
  },
];

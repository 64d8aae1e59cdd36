import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { definePlugin, z } from "agentic-workbench";

const ACCOUNTS = ["operating", "payroll", "savings"] as const;
type Account = (typeof ACCOUNTS)[number];

/** In cents, so that sums are exact. */
const OPENING_BALANCES: Record<Account, number> = {
  operating: 2_500_000,
  payroll: 800_000,
  savings: 10_000_000,
};
const LEDGER = "ledger.jsonl";

interface Transfer {
  from: Account;
  to: Account;
  cents: number;
}

function readLedger(dataDir: string): Transfer[] {
  const file = join(dataDir, LEDGER);
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

function centsIn(account: Account, ledger: Transfer[]): number {
  const moved = ledger.map(({ from, to, cents }) => (to === account ? cents : from === account ? -cents : 0));
  return moved.reduce((sum, cents) => sum + cents, OPENING_BALANCES[account]);
}

const account = z.enum(ACCOUNTS);

export default definePlugin({
  tools: {
    get_balance: {
      description: "Gives the balance of a bank account in the sample ledger.",
      input: z.object({ account: account.default("operating").describe("The account to look up") }),
      annotations: { readOnlyHint: true },
      handler: ({ account }, { dataDir }) => ({
        account,
        balance: centsIn(account, readLedger(dataDir)) / 100,
        currency: "USD",
      }),
    },

    initiate_transfer: {
      description: "Transfers money between two accounts in the sample ledger.",
      input: z.object({
        from: account.describe("The account to take the money from"),
        to: account.describe("The account to pay it into"),
        amount: z.number().positive().describe("In dollars"),
        memo: z.string().max(200).optional().describe("What the payment is for"),
      }),
      // Nothing here waits, so no other transfer can come between the check and the entry.
      handler({ from, to, amount, memo }, { caller, dataDir }) {
        const cents = Math.round(amount * 100);
        if (cents / 100 !== amount) throw new Error("An amount has at most two decimal places.");
        if (from === to) throw new Error("The two accounts must differ.");
        const ledger = readLedger(dataDir);
        const available = centsIn(from, ledger);
        if (cents > available) throw new Error(`The ${from} account holds only ${available / 100} USD.`);
        const entry = { id: ledger.length + 1, from, to, cents, memo, by: caller.email, at: new Date() };
        mkdirSync(dataDir, { recursive: true });
        appendFileSync(join(dataDir, LEDGER), `${JSON.stringify(entry)}\n`, { flush: true });
        return { transfer_id: entry.id, from, to, amount, remaining_balance: (available - cents) / 100 };
      },
    },
  },
});

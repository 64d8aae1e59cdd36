import { definePlugin, z } from "agentic-workbench";

export default definePlugin({
  tools: {
    count_words: {
      description: "Counts the words in a text.",
      input: z.object({ text: z.string().describe("Any text") }),
      handler: ({ text }, { caller }) => ({ words: text.match(/\S+/g)?.length ?? 0, asked_by: caller.email }),
    },
  },
});

export const form = (message: string) => ({
  method: "elicitation/create",
  params: { message, requestedSchema: { type: "object", properties: { said: { type: "string" } } } },
});
export const SAMPLE = {
  method: "sampling/createMessage",
  params: { messages: [{ role: "user", content: { type: "text", text: "Hello" } }], maxTokens: 5 },
};
export const CAN_ANSWER = { elicitation: {}, sampling: {} };
export const answerAs =
  (name: string) =>
  ({ method, params }: any) =>
    method === SAMPLE.method
      ? { role: "assistant", model: name, content: { type: "text", text: "Hi" } }
      : { action: "accept", content: { said: `${name} on ${params.message}` } };

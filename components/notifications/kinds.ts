import { Hash, Mail, Webhook } from "lucide-react";

export const KINDS = {
  slack: { label: "Slack", icon: Hash },
  email: { label: "e-mail", icon: Mail },
  webhook: { label: "webhook", icon: Webhook },
};

export { GET, OPTIONS } from "@/app/oauth/[...path]/route.ts";

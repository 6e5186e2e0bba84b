export * from "../core/live-limit.ts";

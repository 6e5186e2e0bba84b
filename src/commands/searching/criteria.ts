export * from "../core/criteria.ts";

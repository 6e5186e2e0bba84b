export * from "./parse/parameters.ts";

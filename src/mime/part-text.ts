export { MAX_TEXT_BYTES } from "./content.ts";

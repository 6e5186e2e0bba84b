export { contentOf as decodeAtOnce, isEncoded } from "./content.ts";

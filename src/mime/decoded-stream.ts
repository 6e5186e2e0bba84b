export { decodedChunks } from "./content.ts";

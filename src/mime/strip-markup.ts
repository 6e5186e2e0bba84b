export { joinHtmlWords } from "./html/strip.ts";

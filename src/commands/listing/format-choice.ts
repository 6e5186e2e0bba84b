export { DEFAULT_SCAN_FORMAT, loadFormat } from "../../mail/rows/format-choice.ts";
export { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";

export { chosenProgram, mhlDefaults, mhlSettings } from "../../mail/mhl-settings.ts";

import { transportSettings as settings } from "../../mail/drafts/transport.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";

export const transportSettings = ({ store }: CommandContext, args: Arguments) => settings(store, args);

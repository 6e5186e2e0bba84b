import { offerToSavePackedFile as offer } from "../../mail/delivery/save-packed.ts";
import type { CommandContext } from "../core/context.ts";

export const offerToSavePackedFile = (context: CommandContext): Promise<void> =>
  offer(context, context.openFolder);

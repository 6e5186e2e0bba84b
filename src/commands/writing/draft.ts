export type { Draft } from "../../mail/drafts/draft.ts";
export { defaultEditor } from "../../mail/drafts/editor.ts";

export { previewTemplate, type TemplateName } from "../../mail/drafts/preview.ts";

export { BACKUP_PREFIX } from "./mh-folder.ts";

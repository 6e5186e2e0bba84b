export { readAccounts } from "../../mail/accounts/accounts.ts";

import { expect, test } from "vitest";
import { providerOfHost } from "../../../src/net/accounts/providers.ts";

test.each([
  ["outlook.office365.com", "Outlook.com"],
  ["SMTP.Office365.com.", "Outlook.com"],
  ["imap-mail.outlook.com", "Outlook.com"],
  ["smtp.googlemail.com", "Gmail"],
  ["imap.fastmail.com", "Fastmail"],
  ["myoutlook.com", undefined],
  ["imap.gmail.com.example.org", undefined],
])("%s belongs to %s", (host, name) => {
  expect(providerOfHost(host)?.name).toBe(name);
});

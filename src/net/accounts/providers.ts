// The servers of well-known mail providers. All take IMAP on port 993.

export interface Provider {
  name: string;
  domains: RegExp;
  /** The names of its servers, where it has more than `imap` and `smtp`. */
  hosts?: RegExp;
  imap: string;
  smtp: string;
  /** 465 starts with TLS, and 587 uses STARTTLS. */
  smtpPort: 465 | 587;
  /** Set if the provider accepts no password, only a sign-in at this OAuth service. */
  authService?: string;
  /** Whether the password must be one that the provider makes for a mail program. */
  wantsAppPassword?: boolean;
}

/** The usual names of the two servers. */
function hostsAt(
  domain: string,
  smtpPort: Provider["smtpPort"],
): Pick<Provider, "imap" | "smtp" | "smtpPort"> {
  return { imap: `imap.${domain}`, smtp: `smtp.${domain}`, smtpPort };
}

// A password goes to these hosts, so each pattern names only domains that the provider owns.
const PROVIDERS: readonly Provider[] = [
  {
    name: "Gmail",
    domains: /^(gmail|googlemail)\.com$/,
    hosts: /\.(gmail|googlemail)\.com$/,
    ...hostsAt("gmail.com", 465),
    wantsAppPassword: true,
  },
  {
    name: "Outlook.com",
    domains: /^((outlook|hotmail|live)\.(com|de|fr|it)|(hotmail|live)\.co\.uk|msn\.com)$/,
    hosts: /(^|\.)(outlook|office365|office|hotmail|live)\.com$/,
    imap: "outlook.office365.com",
    smtp: "smtp-mail.outlook.com",
    smtpPort: 587,
    authService: "outlook",
  },
  {
    name: "Yahoo",
    domains: /^(yahoo\.(com|ca|de|es|fr|it|co\.uk)|ymail\.com|rocketmail\.com)$/,
    ...hostsAt("mail.yahoo.com", 465),
    wantsAppPassword: true,
  },
  { name: "AOL", domains: /^aol\.com$/, ...hostsAt("aol.com", 465), wantsAppPassword: true },
  {
    name: "iCloud",
    domains: /^(icloud|me|mac)\.com$/,
    ...hostsAt("mail.me.com", 587),
    wantsAppPassword: true,
  },
  {
    name: "Fastmail",
    domains: /^fastmail\.(com|fm)$/,
    ...hostsAt("fastmail.com", 465),
    wantsAppPassword: true,
  },
  {
    name: "GMX",
    domains: /^gmx\.(net|de|at|ch)$/,
    imap: "imap.gmx.net",
    smtp: "mail.gmx.net",
    smtpPort: 587,
  },
  { name: "GMX", domains: /^gmx\.com$/, imap: "imap.gmx.com", smtp: "mail.gmx.com", smtpPort: 587 },
  { name: "WEB.DE", domains: /^web\.de$/, ...hostsAt("web.de", 587) },
  { name: "mailbox.org", domains: /^mailbox\.org$/, ...hostsAt("mailbox.org", 465) },
  { name: "Posteo", domains: /^posteo\.(de|net)$/, imap: "posteo.de", smtp: "posteo.de", smtpPort: 465 },
  { name: "Yandex", domains: /^yandex\.(com|ru)$/, ...hostsAt("yandex.com", 465), wantsAppPassword: true },
];

export function providerOf(address: string): Provider | undefined {
  const domain = address.replace(/.*@/, "").toLowerCase();
  return PROVIDERS.find(({ domains }) => domains.test(domain));
}

/** The provider that runs an IMAP, POP3 or SMTP server. Microsoft 365's servers are Outlook.com's. */
export function providerOfHost(host: string): Provider | undefined {
  const name = host.toLowerCase().replace(/\.$/, "");
  return PROVIDERS.find(({ hosts, imap, smtp }) => name === imap || name === smtp || hosts?.test(name));
}

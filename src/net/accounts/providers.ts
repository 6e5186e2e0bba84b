// Well-known mail providers: their servers, which all take IMAP on port 993, and how they depart from plain IMAP.
// The behaviour comes from each provider's documentation and from public bug reports.

import { domainPart } from "../../header/address.ts";
import type { Header } from "../../header/fields.ts";

/** `windowSizes`, `notice` and `originalIdField` apply to every server; the rest only where `greeting` or the host matches. */
interface Behavior {
  /** Recognizes the server at any address. */
  greeting?: RegExp;
  /** It may show only this many of a mailbox's newest messages, and does not announce it. */
  windowSizes?: number[];
  /** The mailboxes under this one are labels: expunging takes one off, but a move to Trash deletes every copy. */
  labelsUnder?: string;
  /** Unmarked mailboxes that hold no mail: a list for each language, with the calendar first. */
  nonMailMailboxes?: string[][];
  /** What it sends in place of an item that it cannot convert, which stays on the server. */
  notice?: { from: RegExp; subject: RegExp };
  /** Its copy of sent mail has a new Message-ID, and ours in this field. */
  originalIdField?: string;
}

const YAHOO: Behavior = { windowSizes: [10_000] };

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
  behavior?: Behavior;
}

/** The usual names of the two servers. */
function hostsAt(
  domain: string,
  smtpPort: Provider["smtpPort"],
): Pick<Provider, "imap" | "smtp" | "smtpPort"> {
  return { imap: `imap.${domain}`, smtp: `smtp.${domain}`, smtpPort };
}

// A password goes to these hosts, so each pattern names only domains that the provider owns.
const PROVIDERS: readonly (Provider | Pick<Provider, "name" | "behavior">)[] = [
  {
    name: "Gmail",
    domains: /^(gmail|googlemail)\.com$/,
    hosts: /\.(gmail|googlemail)\.com$/,
    ...hostsAt("gmail.com", 465),
    wantsAppPassword: true,
    // Its labels need no row here, because it announces them as X-GM-EXT-1.
    behavior: { windowSizes: [1000, 2000, 5000, 10_000] },
  },
  {
    name: "Outlook.com",
    domains: /^((outlook|hotmail|live)\.(com|de|fr|it)|(hotmail|live)\.co\.uk|msn\.com)$/,
    hosts: /(^|\.)(outlook|office365|office|hotmail|live)\.com$/,
    imap: "outlook.office365.com",
    smtp: "smtp-mail.outlook.com",
    smtpPort: 587,
    authService: "outlook",
    behavior: {
      greeting: /Microsoft Exchange/i,
      nonMailMailboxes: [
        ["Calendar", "Contacts", "Tasks", "Journal", "Notes", "Outbox"],
        ["Kalender", "Kontakte", "Aufgaben", "Journal", "Notizen", "Postausgang"],
        ["Calendrier", "Contacts", "Tâches", "Journal", "Notes", "Boîte d'envoi"],
        ["Calendario", "Contactos", "Tareas", "Diario", "Notas", "Bandeja de salida"],
        ["Calendario", "Contatti", "Attività", "Diario", "Note", "Posta in uscita"],
        ["Calendário", "Contatos", "Tarefas", "Diário", "Anotações", "Caixa de Saída"],
        ["Agenda", "Contactpersonen", "Taken", "Logboek", "Notities", "Postvak UIT"],
      ],
      notice: {
        from: /Microsoft Exchange Server/i,
        subject: /^Retrieval using the (IMAP4|POP3) protocol failed/i,
      },
      originalIdField: "x-microsoft-original-message-id",
    },
  },
  {
    name: "Yahoo",
    domains: /^(yahoo\.(com|ca|de|es|fr|it|co\.uk)|ymail\.com|rocketmail\.com)$/,
    ...hostsAt("mail.yahoo.com", 465),
    wantsAppPassword: true,
    behavior: YAHOO,
  },
  { name: "AOL", domains: /^aol\.com$/, ...hostsAt("aol.com", 465), wantsAppPassword: true, behavior: YAHOO },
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
  // It runs on the user's own machine, so it has no servers to name.
  { name: "Proton Mail Bridge", behavior: { greeting: /Proton ?Mail Bridge/i, labelsUnder: "Labels" } },
];

const HOSTED = PROVIDERS.filter((provider) => "imap" in provider);
const BEHAVIORS = PROVIDERS.flatMap(({ behavior }) => behavior ?? []);

export const WINDOW_SIZES: readonly number[] = BEHAVIORS.flatMap(({ windowSizes }) => windowSizes ?? []);
export const ORIGINAL_ID_FIELDS: readonly string[] = BEHAVIORS.flatMap(
  ({ originalIdField }) => originalIdField ?? [],
);

export function providerOf(address: string): Provider | undefined {
  const domain = domainPart(address).toLowerCase();
  return HOSTED.find(({ domains }) => domains.test(domain));
}

/** The provider that runs an IMAP, POP3 or SMTP server. Microsoft 365's servers are Outlook.com's. */
export function providerOfHost(host: string): Provider | undefined {
  const name = host.toLowerCase().replace(/\.$/, "");
  return HOSTED.find(({ hosts, imap, smtp }) => name === imap || name === smtp || hosts?.test(name));
}

export function behaviorOf(host: string, greeting = ""): Behavior {
  return (
    BEHAVIORS.find((behavior) => behavior.greeting?.test(greeting)) ?? providerOfHost(host)?.behavior ?? {}
  );
}

export const NOTICE_SENT = "the server sent a notice that it cannot convert the message";

/** Whether a header is that of a provider's notice, sent in place of the message that was asked for. */
export function isNotice(header: Header): boolean {
  const field = (name: string): string => header.get(name)?.replace(/\s+/g, " ").trim() ?? "";
  return BEHAVIORS.some(
    ({ notice }) => notice?.subject.test(field("subject")) && notice.from.test(field("from")),
  );
}

// An OAuth service, as the profile's `oauth-SERVICE-…` entries and our own defaults describe it.
import { resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import { packageRoot } from "../../base/package.ts";
import { serverTimeoutMs } from "../../profile/durations.ts";
import type { MailStore } from "../../store/mail-store.ts";

export interface OAuthService {
  name: string;
  clientId: string;
  clientSecret: string | undefined;
  authEndpoint: URL;
  tokenEndpoint: URL;
  deviceEndpoint: URL | undefined;
  redirectUri: string;
  scope: string;
  /** What the provider wants besides the standard parameters before it gives a refresh token. */
  authParameters: Record<string, string>;
  timeoutMs: number;
}

interface Defaults {
  entries: Record<string, string>;
  authParameters?: Record<string, string>;
  /** Where the device endpoint is, seen from the token endpoint, which the profile may point at a tenant. */
  devicePath?: string;
}

const MICROSOFT_MAIL_SCOPES = ["IMAP.AccessAsUser.All", "POP.AccessAsUser.All", "SMTP.Send"];
const MICROSOFT: Defaults = {
  entries: {
    auth_endpoint: "https://login.microsoftonline.com/common/oauth2/v2.0/authorize",
    token_endpoint: "https://login.microsoftonline.com/common/oauth2/v2.0/token",
    redirect_uri: "http://localhost",
    scope: [
      "offline_access",
      ...MICROSOFT_MAIL_SCOPES.map((name) => `https://outlook.office.com/${name}`),
    ].join(" "),
  },
  devicePath: "devicecode",
};
const GOOGLE: Defaults = {
  entries: {
    auth_endpoint: "https://accounts.google.com/o/oauth2/v2/auth",
    token_endpoint: "https://oauth2.googleapis.com/token",
    scope: "https://mail.google.com/",
  },
  authParameters: { access_type: "offline", prompt: "consent" },
};
const BUILT_IN = new Map([
  ["gmail", GOOGLE],
  ["outlook", MICROSOFT],
  ["microsoft", MICROSOFT],
]);

export const SIGN_IN_MANUAL: string = resolve(packageRoot, "docs", "signing-in.md");
export const SERVICE_NAMES: readonly string[] = [...BUILT_IN.keys()];

export function isLoopbackHost(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(host);
}

export function isLoopback({ hostname }: URL): boolean {
  return isLoopbackHost(hostname);
}

export function tokenFilePath(store: MailStore, name: string): string {
  const named = store.profile.get(`oauth-${name}-credential-file`) || `oauth-${name.toLowerCase()}`;
  return resolve(store.root, store.expandHome(named));
}

export function readService({ profile }: MailStore, name: string): OAuthService {
  const defaults = BUILT_IN.get(name.toLowerCase());
  const optional = (key: string): string | undefined =>
    profile.get(`oauth-${name}-${key}`) || defaults?.entries[key];
  const required = (key: string): string => {
    const value = optional(key);
    if (value) return value;
    throw new UserError(`${profile.path} needs an entry oauth-${name}-${key}; see ${SIGN_IN_MANUAL}`);
  };
  const endpoint = (key: string): URL => {
    const url = URL.canParse(required(key)) ? new URL(required(key)) : undefined;
    if (url?.protocol === "https:" || (url?.protocol === "http:" && isLoopback(url))) return url;
    throw profile.errorAt(`oauth-${name}-${key}`, "expected an address that starts with https://");
  };

  const tokenEndpoint = endpoint("token_endpoint");
  const usualDeviceEndpoint = defaults?.devicePath ? new URL(defaults.devicePath, tokenEndpoint) : undefined;
  return {
    name,
    clientId: required("client_id"),
    clientSecret: optional("client_secret"),
    authEndpoint: endpoint("auth_endpoint"),
    tokenEndpoint,
    deviceEndpoint: optional("device_endpoint") ? endpoint("device_endpoint") : usualDeviceEndpoint,
    redirectUri: optional("redirect_uri") ?? "http://127.0.0.1",
    scope: optional("scope") ?? "",
    authParameters: defaults?.authParameters ?? {},
    timeoutMs: serverTimeoutMs(profile),
  };
}

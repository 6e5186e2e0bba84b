// Signing in to an OAuth service, and keeping its tokens.

import { browserEntry } from "../../base/environment.ts";
import { Cancelled, causeOf, UserError } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { startProgram, waitForExit } from "../../system/programs.ts";
import { safeLine } from "../../text/safe.ts";
import { OAuthClient } from "../auth/oauth-client.ts";
import { RedirectListener } from "../auth/oauth-redirect.ts";
import { type OAuthService, readService } from "../auth/oauth-service.ts";
import { TokenFile, type Tokens } from "../auth/token-file.ts";

export interface SignInRequest {
  service: string;
  user: string;
  /** The command that opens the address. By default it is the desktop's, if there is a desktop. */
  browser?: string;
  /** Whether to use a device code. By default one is used where there is no browser, if the service has them. */
  device?: boolean;
  /** Shows a line at once. */
  tell(line: string): void;
  /** The line that the user pastes; undefined at the end of input, or once `withdrawn` is aborted. */
  readPasted(withdrawn: AbortSignal): Promise<string | undefined>;
  snoop?: (line: string) => void;
}

function usualBrowser({ store: { env } }: MailContext): string | undefined {
  const named = browserEntry(env);
  if (named || env.SSH_CONNECTION) return named || undefined;
  if (process.platform === "darwin") return "open";
  return env.DISPLAY || env.WAYLAND_DISPLAY ? "xdg-open" : undefined;
}

/** Does not wait, since a browser that was not running stays until its window is closed. */
function openInBrowser(context: MailContext, browser: string, url: URL): void {
  const commandLine = commandLineOf(browser, [url.href]);
  const child = startProgram(commandLine, { env: context.store.env, stdio: "ignore", detached: true });
  waitForExit(child, commandLine[0]).catch((error) => context.warn(causeOf(error)));
  child.unref();
}

/** The user may paste the whole address, or only the code in it. Undefined if it is not of this sign-in. */
function pastedParameters(text: string, state: string): URLSearchParams | undefined {
  if (!/(^|[?&])(code|error)=/.test(text)) return new URLSearchParams({ code: text, state });
  const parameters = new URLSearchParams(text.replace(/^[^?=]*\?/, "").replace(/#.*/, ""));
  return parameters.get("state") === state ? parameters : undefined;
}

/** Asks again after a wrong address, where there is someone to ask. "nothing" is an empty line. */
async function readRedirect(
  context: MailContext,
  { readPasted, tell }: SignInRequest,
  state: string,
  withdrawn: AbortSignal,
): Promise<URLSearchParams | "nothing"> {
  for (;;) {
    const line = await readPasted(withdrawn);
    if (line === undefined && context.interactive) throw new Cancelled();
    if (!line?.trim()) return "nothing";
    const parameters = pastedParameters(line.trim(), state);
    if (parameters) return parameters;
    if (!context.interactive) throw new UserError("that address belongs to another sign-in");
    tell("That address belongs to another sign-in. Paste the newest one.");
  }
}

async function byRedirect(
  context: MailContext,
  service: OAuthService,
  client: OAuthClient,
  request: SignInRequest,
): Promise<Tokens> {
  const listener = await RedirectListener.open(service.redirectUri);
  const withdrawal = new AbortController();
  try {
    const { url, state, finish } = await client.authorize(request.user, listener?.uri ?? service.redirectUri);
    const redirected = listener?.waitForRedirect(state);
    request.tell(`To sign in as ${request.user}, open this address in a browser:\n\n${url.href}\n`);
    request.tell("If the browser is on another machine, it ends on a page that fails to load.");
    request.tell("Then paste that page's address here.");
    if (request.browser) openInBrowser(context, request.browser, url);
    const pasted = readRedirect(context, request, state, withdrawal.signal).then((parameters) => {
      if (parameters !== "nothing") return parameters;
      // A script has no input, and leaves it to the browser.
      if (redirected) return redirected;
      throw new Cancelled();
    });
    return await finish(await Promise.race([pasted, redirected ?? pasted]).finally(() => withdrawal.abort()));
  } finally {
    listener?.close();
  }
}

async function byDeviceCode(
  service: OAuthService,
  client: OAuthClient,
  { user, tell }: SignInRequest,
): Promise<Tokens> {
  if (!service.deviceEndpoint) {
    throw new UserError(
      `${service.name} has no device codes; oauth-${service.name}-device_endpoint would name where`,
    );
  }
  const { address, code, finish } = await client.deviceCode();
  tell(safeLine(`To sign in as ${user}, open ${address} on any device, and enter the code ${code}`));
  return finish();
}

/** Returns the file that now holds the tokens. */
export async function signIn(context: MailContext, request: SignInRequest): Promise<string> {
  const { store, pacer } = context;
  if (!/^[^\s:]+$/.test(request.user)) throw new UserError("a user's name cannot hold a space or a colon");
  const service = readService(store, request.service);
  const client = new OAuthClient(service, { signal: pacer.signal, snoop: request.snoop });
  const browser = request.browser ?? usualBrowser(context);
  const usesDevice = request.device ?? (!browser && service.deviceEndpoint !== undefined);
  const tokens = usesDevice
    ? await byDeviceCode(service, client, request)
    : await byRedirect(context, service, client, { ...request, browser });
  const file = new TokenFile(store, request.service, request.user);
  await file.whileLocked(pacer, () => file.write(tokens));
  if (!tokens.refresh)
    context.warn(`${service.name} gave no refresh token, so this sign-in will not be renewed`);
  return file.path;
}

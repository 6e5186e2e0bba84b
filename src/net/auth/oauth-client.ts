// The requests of OAuth 2, made by oauth4webapi, with their failures turned into user errors.

import { setTimeout as sleep } from "node:timers/promises";
import * as oauth from "oauth4webapi";
import { Cancelled, UserError } from "../../base/errors.ts";
import { describeConnectionError, socketError } from "../connection-errors.ts";
import { ConnectionError } from "../server.ts";
import { isLoopback, type OAuthService } from "./oauth-service.ts";
import type { Tokens } from "./token-file.ts";

/** What to assume of a token whose lifetime is not given. */
const USUAL_LIFETIME_S = 3600;
/** RFC 8628 gives this as the usual time between polls, and as what `slow_down` adds. */
const POLL_STEP_S = 5;

/** An OAuth error response. `code` is its error code, such as `invalid_grant`. */
export class GrantRefused extends UserError {
  constructor(
    service: string,
    readonly code: string,
    description: string | undefined,
  ) {
    super(
      `${service} refused the sign-in: ${code}${description ? ` (${description.split(/\r?\n/)[0]})` : ""}`,
    );
  }
}

export interface Authorization {
  /** For the browser. */
  url: URL;
  state: string;
  /** Takes the parameters that the browser was sent back with. */
  finish(parameters: URLSearchParams): Promise<Tokens>;
}

export interface DeviceCode {
  address: string;
  code: string;
  /** Waits until the user has entered the code there. */
  finish(): Promise<Tokens>;
}

function tokensIn({ access_token, refresh_token, expires_in }: oauth.TokenEndpointResponse): Tokens {
  // Each goes on a line of a file, and of a protocol.
  if (/[^!-~]/.test(access_token + (refresh_token ?? "")))
    throw new UserError("the token that came is not plain text");
  const expire = Math.floor(Date.now() / 1000 + (expires_in ?? USUAL_LIFETIME_S));
  return { access: access_token, refresh: refresh_token, expire };
}

/** We use no ID token, and the library would check one against an issuer that the profile does not name. */
async function withoutIdToken(response: Response): Promise<Response> {
  const body = await response
    .clone()
    .json()
    .catch(() => undefined);
  if (!response.ok || typeof body !== "object") return response;
  return Response.json({ ...body, id_token: undefined });
}

export class OAuthClient {
  private readonly server: oauth.AuthorizationServer;
  private readonly client: oauth.Client;
  private readonly clientAuth: oauth.ClientAuth;

  constructor(
    private readonly service: OAuthService,
    private readonly hooks: { signal?: AbortSignal; snoop?: (line: string) => void } = {},
  ) {
    this.server = {
      issuer: service.tokenEndpoint.origin,
      token_endpoint: service.tokenEndpoint.href,
      device_authorization_endpoint: service.deviceEndpoint?.href,
    };
    this.client = { client_id: service.clientId };
    this.clientAuth = service.clientSecret ? oauth.ClientSecretPost(service.clientSecret) : oauth.None();
  }

  async authorize(user: string, redirectUri: string): Promise<Authorization> {
    const { service, server, client, clientAuth } = this;
    const verifier = oauth.generateRandomCodeVerifier();
    const state = oauth.generateRandomState();
    const url = new URL(service.authEndpoint);
    const query = {
      response_type: "code",
      client_id: service.clientId,
      redirect_uri: redirectUri,
      scope: service.scope,
      login_hint: user,
      state,
      code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
      ...service.authParameters,
    };
    for (const [name, value] of Object.entries(query)) if (value) url.searchParams.set(name, value);

    const finish = (parameters: URLSearchParams): Promise<Tokens> =>
      this.withOAuthErrors(async (options) => {
        parameters.delete("iss");
        const valid = oauth.validateAuthResponse(server, client, parameters, state);
        const response = await oauth.authorizationCodeGrantRequest(
          server,
          client,
          clientAuth,
          valid,
          redirectUri,
          verifier,
          options,
        );
        return tokensIn(await oauth.processAuthorizationCodeResponse(server, client, response));
      });
    return { url, state, finish };
  }

  async deviceCode(): Promise<DeviceCode> {
    const { service, server, client, clientAuth } = this;
    const offer = await this.withOAuthErrors(async (options) => {
      const response = await oauth.deviceAuthorizationRequest(
        server,
        client,
        clientAuth,
        { scope: service.scope },
        options,
      );
      return oauth.processDeviceAuthorizationResponse(server, client, response);
    });
    return { address: offer.verification_uri, code: offer.user_code, finish: () => this.awaitDevice(offer) };
  }

  refresh(refreshToken: string): Promise<Tokens> {
    const { server, client, clientAuth } = this;
    return this.withOAuthErrors(async (options) => {
      const response = await oauth.refreshTokenGrantRequest(
        server,
        client,
        clientAuth,
        refreshToken,
        options,
      );
      const tokens = tokensIn(await oauth.processRefreshTokenResponse(server, client, response));
      return { ...tokens, refresh: tokens.refresh ?? refreshToken };
    });
  }

  private async awaitDevice(offer: oauth.DeviceAuthorizationResponse): Promise<Tokens> {
    const { server, client, clientAuth } = this;
    const deadline = Date.now() + offer.expires_in * 1000;
    let interval = offer.interval ?? POLL_STEP_S;
    while (Date.now() < deadline) {
      try {
        return await this.withOAuthErrors(async (options) => {
          await sleep(interval * 1000, undefined, { signal: this.hooks.signal });
          const response = await oauth.deviceCodeGrantRequest(
            server,
            client,
            clientAuth,
            offer.device_code,
            options,
          );
          return tokensIn(await oauth.processDeviceCodeResponse(server, client, response));
        });
      } catch (error) {
        const code = error instanceof GrantRefused ? error.code : undefined;
        if (code === "slow_down") interval += POLL_STEP_S;
        else if (code !== "authorization_pending") throw error;
      }
    }
    throw new UserError("the code was not entered in time");
  }

  private async post(address: string, request: RequestInit): Promise<Response> {
    const { signal, snoop } = this.hooks;
    const { hostname, port, protocol } = new URL(address);
    const timeout = AbortSignal.timeout(this.service.timeoutMs);
    snoop?.(`=> POST ${address} (${[...new URLSearchParams(String(request.body)).keys()].join(", ")})`);
    try {
      const response = await fetch(address, {
        ...request,
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      snoop?.(`<= ${response.status} ${response.statusText}`);
      return await withoutIdToken(response);
    } catch (error) {
      const cause = timeout.aborted ? socketError("ETIMEDOUT") : ((error as Error).cause ?? error);
      const usualPort = protocol === "https:" ? 443 : 80;
      throw new ConnectionError(describeConnectionError(cause, hostname, Number(port) || usualPort), false);
    }
  }

  private async withOAuthErrors<Result>(
    request: (options: oauth.TokenEndpointRequestOptions) => Promise<Result>,
  ): Promise<Result> {
    const { name, tokenEndpoint, deviceEndpoint = tokenEndpoint } = this.service;
    try {
      return await request({
        [oauth.allowInsecureRequests]: [tokenEndpoint, deviceEndpoint].some(isLoopback),
        [oauth.customFetch]: (address, init) => this.post(address, init),
      });
    } catch (error) {
      if (this.hooks.signal?.aborted) throw new Cancelled();
      if (error instanceof oauth.ResponseBodyError || error instanceof oauth.AuthorizationResponseError) {
        throw new GrantRefused(name, error.error, error.error_description);
      }
      if (error instanceof UserError || !(error instanceof Error)) throw error;
      throw new UserError(`the answer from ${name} cannot be used: ${error.message}`);
    }
  }
}

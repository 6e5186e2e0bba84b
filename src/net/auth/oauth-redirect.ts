// Receiving the browser on this machine at the end of a sign-in (RFC 8252, section 7.3).
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { causeOf, UserError } from "../../base/errors.ts";
import { isLoopback } from "./oauth-service.ts";

export class RedirectListener {
  private constructor(
    private readonly server: Server,
    /** What the service is told, with the port that we got. */
    readonly uri: string,
  ) {}

  /** Undefined if `redirectUri` does not lead to this machine. */
  static async open(redirectUri: string): Promise<RedirectListener | undefined> {
    const url = URL.canParse(redirectUri) ? new URL(redirectUri) : undefined;
    if (url?.protocol !== "http:" || !isLoopback(url)) return undefined;
    const host = url.hostname === "localhost" ? "127.0.0.1" : url.hostname.replace(/[[\]]/g, "");
    const server = createServer().listen(Number(url.port), host);
    await once(server, "listening").catch((error) => {
      throw new UserError(`unable to listen on ${url.host}: ${causeOf(error)}`);
    });
    url.port = String((server.address() as AddressInfo).port);
    // Services compare the address letter for letter, so no slash is added.
    return new RedirectListener(server, redirectUri.endsWith("/") ? url.href : url.href.replace(/\/$/, ""));
  }

  /** The parameters of the first request that carries `state`. Any other is turned away. */
  waitForRedirect(state: string): Promise<URLSearchParams> {
    return new Promise((resolve) => {
      this.server.on("request", (request, response) => {
        const parameters = new URLSearchParams(request.url?.replace(/^[^?]*/, ""));
        const isOurs = parameters.get("state") === state;
        response.writeHead(isOurs ? 200 : 404, { "Content-Type": "text/plain", Connection: "close" });
        if (isOurs) response.end("You can close this page and go back to tmh.\n", () => resolve(parameters));
        else response.end("This is not the sign-in that tmh waits for.\n");
      });
    });
  }

  close(): void {
    this.server.close().closeAllConnections();
  }
}

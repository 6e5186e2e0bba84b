import { createServer, type RequestListener } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** A web server on loopback, closed when the test ends. Given a certificate, it speaks https. */
export async function startWebServer(answer: RequestListener, certificate?: { key: Buffer; cert: Buffer }) {
  const requests: { method?: string; url?: string; type?: string; body: string }[] = [];
  const listener: RequestListener = async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, type: headers["content-type"], body: await text(request) });
    answer(request, response);
  };
  const server = certificate ? createSecureServer(certificate, listener) : createServer(listener);
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http${certificate ? "s" : ""}://127.0.0.1:${server.address().port}`, requests };
}

type Server = [host: string, port: number, socketType: string];

/** An answer of "Mail Autoconfig". */
export function autoconfigXml(imap: Server, smtp: Server, user = "%EMAILADDRESS%") {
  const fields = ([host, port, socketType]: Server) =>
    `<hostname>${host}</hostname><port>${port}</port><socketType>${socketType}</socketType><username>${user}</username>`;
  return `<?xml version="1.0"?><clientConfig version="1.1"><emailProvider id="x">
    <incomingServer type="imap">${fields(imap)}</incomingServer>
    <outgoingServer type="smtp">${fields(smtp)}</outgoingServer>
  </emailProvider></clientConfig>`;
}

import { SMTPServer, type SMTPServerOptions } from "smtp-server";
import { onTestFinished } from "vitest";

export const ACCOUNT = { user: "test@example.org", password: "open sesame", token: "token-1234" };

interface Delivery {
  from: string;
  to: string[];
  /** As it came over the wire, with CRLF line ends. */
  raw: Buffer;
  secure: boolean;
}

function refusal(responseCode: number, message: string) {
  return Object.assign(new Error(message), { responseCode });
}

/**
 * A real SMTP server on loopback, closed when the test ends. Given a `key` and `cert` it offers TLS and
 * wants ACCOUNT's login. It refuses recipients whose name starts with "unknown".
 */
export async function startSmtpServer(options: SMTPServerOptions = {}) {
  const deliveries: Delivery[] = [];
  const logins: { method: string; secure: boolean }[] = [];
  const server = new SMTPServer({
    disabledCommands: options.key ? [] : ["STARTTLS"],
    authOptional: !options.key,
    authMethods: ["PLAIN", "LOGIN", "XOAUTH2"],
    disableReverseLookup: true,
    closeTimeout: 50,
    onAuth({ method, username, password, accessToken }, { secure }, done) {
      logins.push({ method, secure });
      const isRight = password === ACCOUNT.password || accessToken === ACCOUNT.token;
      if (username === ACCOUNT.user && isRight) done(null, { user: username });
      else if (method === "XOAUTH2") done(null, { data: { status: "401" } });
      else done(refusal(535, "Wrong password"));
    },
    onRcptTo({ address }, _session, done) {
      done(address.startsWith("unknown") ? refusal(550, "No such user") : undefined);
    },
    onData(stream, { envelope, secure }, done) {
      const chunks: Buffer[] = [];
      stream.on("data", (chunk) => chunks.push(chunk));
      stream.on("end", () => {
        const to = envelope.rcptTo.map(({ address }) => address);
        deliveries.push({ from: envelope.mailFrom.address, to, raw: Buffer.concat(chunks), secure });
        done();
      });
    },
    ...options,
  });
  // A client that distrusts the certificate hangs up in mid-handshake.
  server.on("error", () => {});
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  const close = () => new Promise<void>((closed) => server.close(closed));
  onTestFinished(close);
  const { port } = server.server.address();
  /** For `send`, or its line in the profile. */
  const switches = `-mts smtp -server 127.0.0.1 -port ${port}`;
  return { port, switches, deliveries, logins, close };
}

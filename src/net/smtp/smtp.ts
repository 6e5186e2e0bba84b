import { isAscii } from "node:buffer";
import { Readable } from "node:stream";
import { format } from "node:util";
import type { SMTPConnectionCustomAuthContext, SMTPConnectionSendInfo } from "nodemailer/lib/smtp-connection";
import SMTPConnection from "nodemailer/lib/smtp-connection";
import { Cancelled, UserError } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { findLogin } from "../auth/credentials.ts";
import { isOAuth, type Login } from "../auth/login.ts";
import { describeConnectionError, socketError } from "../connection-errors.ts";
import { adaptToExtensions, fieldNeedingUtf8, messageSize } from "./extensions.ts";
import type { SmtpSettings } from "./settings.ts";
import type { EnvelopeSender, Submission } from "./transport.ts";
import {
  isPermanentReply,
  PartialDelivery,
  RecipientsRefused,
  Rejection,
  type Transport,
  type TransportHooks,
} from "./transport.ts";

/** Nodemailer exposes raw commands only to a custom AUTH method, so we declare one to get at them. */
const CHANNEL_AUTH_METHOD = "BORROW";
type CommandChannel = SMTPConnectionCustomAuthContext;
type SmtpError = SMTPConnection.SMTPError;
type Callback<Result> = (error: SmtpError | null | undefined, result: Result) => void;

/** An error reply from the server. */
class SmtpRejection extends Rejection {
  constructor(
    message: string,
    readonly response: string,
  ) {
    super(message, isPermanentReply(response));
  }
}

/** Servers say "too many recipients" with 452, and old ones with 552 (RFC 5321, section 4.5.3.1.10). */
function mayBeRecipientLimit(response: string | undefined): boolean {
  return /^[45]52/.test(response ?? "");
}

function tracingLogger(trace: (line: string) => void): SMTPConnection.Options["logger"] {
  const ignore = (): void => {};
  const debug = ({ tnx }: { tnx?: string }, ...words: unknown[]): void => {
    if (tnx === "client" || tnx === "server") trace(`${tnx === "client" ? "=>" : "<="} ${format(...words)}`);
  };
  return { debug, trace: ignore, info: ignore, warn: ignore, error: ignore, fatal: ignore };
}

type SendCommand = (this: SMTPConnection, command: string, shown?: string) => void;

/** Nodemailer declares SMTPUTF8 only for the envelope's addresses, where RFC 6531 wants it for the header too. */
class Utf8Connection extends SMTPConnection {
  headerIsUtf8 = false;

  _sendCommand(command: string, shown?: string): void {
    const lacksParameter =
      this.headerIsUtf8 && command.startsWith("MAIL FROM:") && !/ SMTPUTF8( |$)/.test(command);
    const send: SendCommand = Reflect.get(SMTPConnection.prototype, "_sendCommand");
    send.call(this, lacksParameter ? `${command} SMTPUTF8` : command, shown);
  }
}

export class SmtpTransport implements Transport {
  private readonly connection: Utf8Connection;
  private onChannel: (channel: CommandChannel) => void = () => {};
  /** Rejects the exchange in progress. */
  private interrupt: (error: Error) => void = () => {};

  /** The last raw command, for the trace. Undefined for AUTH, which is secret. */
  private traceableCommand: string | undefined;
  /** The server's limit on recipients per transaction, once it has been hit. */
  private recipientLimit = Number.POSITIVE_INFINITY;

  private constructor(
    private readonly settings: SmtpSettings,
    private readonly hooks: TransportHooks,
  ) {
    const { host, port, tls, timeoutMs } = settings;
    this.connection = new Utf8Connection({
      host,
      port,
      name: settings.clientName,
      secure: tls === "initial",
      requireTLS: tls === "starttls",
      ignoreTLS: tls === "none",
      tls: { rejectUnauthorized: settings.verifyCertificate },
      allowInternalNetworkInterfaces: true,
      connectionTimeout: timeoutMs,
      greetingTimeout: timeoutMs,
      socketTimeout: timeoutMs,
      transactionLog: hooks.trace !== undefined,
      logger: hooks.trace && tracingLogger((line) => hooks.trace?.(this.unmasked(line))),
      customAuth: { [CHANNEL_AUTH_METHOD]: (channel) => this.onChannel(channel) },
    });
    this.connection.on("error", (error) => this.interrupt(error));
    // After a 421 the connection ends with no error. The delay lets a real error be reported first.
    this.connection.on("end", () => setImmediate(() => this.interrupt(socketError("ECONNRESET"))));
  }

  static async open(store: MailStore, settings: SmtpSettings, hooks: TransportHooks): Promise<SmtpTransport> {
    // Before connecting, so that the server does not hang up while the user types.
    const request = settings.login && {
      ...settings.login,
      host: settings.host,
      prompter: hooks.prompter,
      signal: hooks.signal,
    };
    const login = request && (await findLogin(store, request));
    const transport = new SmtpTransport(settings, hooks);
    try {
      await transport.exchange<void>((done) => transport.connection.connect((error) => done(error)));
      if (login) await transport.logIn(login);
      return transport;
    } catch (error) {
      transport.connection.close();
      throw error;
    }
  }

  /** Nodemailer sends to whichever recipients are accepted. Trying them first makes it all or none. */
  async check(sender: EnvelopeSender, recipients: readonly string[]): Promise<void> {
    const channel = await this.commandChannel();
    const needsSmtpUtf8 = !isAscii(Buffer.from([sender.address, ...recipients].join("")));
    if (needsSmtpUtf8 && !channel.extensions.includes("SMTPUTF8")) {
      throw new Rejection(`${this.settings.host} does not accept addresses that are not ASCII`);
    }
    const mailFrom = async (): Promise<void> => {
      const reply = await this.sendCommand(
        channel,
        `MAIL FROM:<${sender.address}>${needsSmtpUtf8 ? " SMTPUTF8" : ""}`,
      );
      if (!reply.startsWith("2")) throw this.rejection(`mail from ${sender.address} (${reply})`, reply);
    };
    await mailFrom();
    const refused = new Map<string, string>();
    let accepted = 0;
    for (const recipient of recipients) {
      let reply = await this.sendCommand(channel, `RCPT TO:<${recipient}>`);
      // The same code may mean a full mailbox. Retrying as the first RCPT of a new transaction tells which.
      if (mayBeRecipientLimit(reply) && accepted > 0) {
        await this.sendCommand(channel, "RSET");
        await mailFrom();
        reply = await this.sendCommand(channel, `RCPT TO:<${recipient}>`);
        if (reply.startsWith("2")) this.recipientLimit = Math.min(this.recipientLimit, accepted);
        accepted = 0;
      }
      if (reply.startsWith("2")) accepted++;
      else refused.set(recipient, reply);
    }
    if (refused.size > 0) throw new RecipientsRefused(this.settings.host, refused);
    await this.sendCommand(channel, "RSET");
  }

  async send(sender: EnvelopeSender, submission: Submission): Promise<void> {
    const { extensions } = await this.commandChannel();
    const content = await adaptToExtensions(this.settings.host, extensions, submission.content);
    const delivered: string[] = [];
    const pending = [...submission.recipients];
    try {
      while (pending.length > 0) {
        const { accepted, rejectedErrors = [] } = await this.transact(
          sender,
          pending.splice(0, this.recipientLimit),
          content,
        );
        delivered.push(...accepted);
        if (!rejectedErrors.every(({ response }) => mayBeRecipientLimit(response)))
          throw this.recipientRejection(rejectedErrors);
        pending.unshift(...rejectedErrors.flatMap(({ recipient }) => recipient ?? []));
      }
    } catch (error) {
      if (!(error instanceof UserError) || delivered.length === 0) throw error;
      throw new PartialDelivery(
        error instanceof PartialDelivery ? error.cause : error,
        delivered,
        error instanceof PartialDelivery ? error.uncertain : [],
      );
    }
  }

  close(): void {
    this.connection.quit();
    this.connection.close();
  }

  /** One mail transaction. Throws if the server accepts none of the recipients. */
  private async transact(
    sender: EnvelopeSender,
    recipients: string[],
    content: Buffer,
  ): Promise<SMTPConnectionSendInfo> {
    const envelope = {
      from: sender.address,
      to: recipients,
      size: messageSize(content),
      use8BitMime: !isAscii(content),
    };
    const message = Readable.from([content]);
    this.connection.headerIsUtf8 = fieldNeedingUtf8(content) !== undefined;
    try {
      return await this.exchange((done) => this.connection.send(envelope, message, done));
    } catch (error) {
      // A server that got the DATA and did not reply may have delivered it.
      const isUnanswered =
        error instanceof UserError && !(error instanceof SmtpRejection) && message.readableDidRead;
      throw isUnanswered ? new PartialDelivery(error, [], recipients) : error;
    }
  }

  private async logIn({ user, secret, forget }: Login): Promise<void> {
    const method = this.settings.login?.mechanism;
    try {
      if (isOAuth(method)) await this.logInXoauth2(user, secret);
      else await this.exchange((done) => this.connection.login({ method, user, pass: secret }, done));
    } catch (error) {
      // A 4xx, such as 454, says that the server cannot check the password just now.
      if (error instanceof SmtpRejection && error.response.startsWith("5")) forget();
      throw error;
    }
  }

  /** Nodemailer's XOAUTH2 reports a rejected token as a failure to renew it, and loses the server's reply. */
  private async logInXoauth2(user: string, token: string): Promise<void> {
    const channel = await this.commandChannel();
    const initialResponse = Buffer.from(`user=${user}\x01auth=Bearer ${token}\x01\x01`).toString("base64");
    let reply = await this.sendCommand(channel, `AUTH XOAUTH2 ${initialResponse}`);
    if (reply.startsWith("334")) reply = await this.sendCommand(channel, "");
    if (!reply.startsWith("235")) throw this.rejection(`the login (${reply})`, reply);
  }

  private commandChannel(): Promise<CommandChannel> {
    return this.exchange((done) => {
      this.onChannel = (channel) => done(null, channel);
      this.connection.login({ method: CHANNEL_AUTH_METHOD }, (error) =>
        this.interrupt(error ?? new Error("no channel")),
      );
    });
  }

  private sendCommand(channel: CommandChannel, command: string): Promise<string> {
    this.traceableCommand = command.startsWith("AUTH") ? undefined : command;
    return this.exchange((done) =>
      channel.sendCommand(command, (error, { response }) => done(error, response)),
    );
  }

  /** Nodemailer masks every raw command in the trace, because it takes them for AUTH. */
  private unmasked(traced: string): string {
    return traced.replace("/* secret */", (mask) => this.traceableCommand ?? mask);
  }

  /** Runs one exchange with the server, which a broken connection or the user may cut short. */
  private async exchange<Result>(start: (done: Callback<Result>) => void): Promise<Result> {
    const { signal } = this.hooks;
    const cancel = (): void => this.interrupt(new Cancelled());
    signal?.addEventListener("abort", cancel);
    try {
      if (signal?.aborted) throw new Cancelled();
      return await new Promise<Result>((resolve, reject) => {
        this.interrupt = (error) => reject(error instanceof Cancelled ? error : this.toUserError(error));
        start((error, result) => (error ? this.interrupt(error) : resolve(result)));
      });
    } finally {
      signal?.removeEventListener("abort", cancel);
    }
  }

  private toUserError(error: SmtpError): UserError {
    const { code, command, response, rejectedErrors } = error;
    if (rejectedErrors) return this.recipientRejection(rejectedErrors);
    if (response && code === "EAUTH") return this.rejection(`the login (${response})`, response);
    if (response && command === "STARTTLS")
      return this.rejection(`to encrypt the connection (${response})`, response);
    if (response && command !== "CONN") return this.rejection(`the message (${response})`, response);
    const { host, port, tls } = this.settings;
    if (response && code === "EPROTOCOL")
      return new UserError(`${host}:${port}: it greeted with "${response}"`);
    const wasNotGreeted = this.connection.stage === "connected" && !this.connection.lastServerResponse;
    const advice = wasNotGreeted && tls !== "initial" ? "; if the port starts with TLS, use -initialtls" : "";
    return new UserError(describeConnectionError(error, host, port) + advice);
  }

  private recipientRejection(errors: readonly SmtpError[]): SmtpRejection {
    const responses = errors.map(({ response = "" }) => response);
    const what = errors.map(({ recipient, response }) => `${recipient} (${response})`).join(", ");
    return this.rejection(what, responses.find(isPermanentReply) ?? responses[0] ?? "");
  }

  private rejection(what: string, response: string): SmtpRejection {
    return new SmtpRejection(`${this.settings.host} refused ${what}`, response);
  }
}

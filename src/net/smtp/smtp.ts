import { isAscii } from "node:buffer";
import { Readable } from "node:stream";
import { format } from "node:util";
import type { SMTPConnectionCustomAuthContext, SMTPConnectionSendInfo } from "nodemailer/lib/smtp-connection";
import SMTPConnection from "nodemailer/lib/smtp-connection";
import { Cancelled, UserError } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { findLogin } from "../auth/credentials.ts";
import { isOAuth, type Login } from "../auth/login.ts";
import { describeConnectionError } from "../connection-errors.ts";
import { fieldNeedingUtf8, fitFor, sizeOnTheWire } from "./extensions.ts";
import type { SmtpSettings } from "./settings.ts";
import type { Parcel, Sender } from "./transport.ts";
import { PartialDelivery, RecipientsRefused, type Transport, type TransportHooks } from "./transport.ts";

/** Nodemailer lends its command channel only to a custom login method, so one is declared to borrow it. */
const BORROW = "BORROW";
type Channel = SMTPConnectionCustomAuthContext;
type SmtpError = SMTPConnection.SMTPError;
type Done<Result> = (error: SmtpError | null | undefined, result: Result) => void;

/** The server said no. The message holds its words. */
class Refusal extends UserError {
  constructor(
    message: string,
    readonly response: string,
  ) {
    super(message);
  }
}

/** Servers say "too many recipients" with 452, and old ones with 552 (RFC 5321, section 4.5.3.1.10). */
function mayMeanTooMany(response: string | undefined): boolean {
  return /^[45]52/.test(response ?? "");
}

function tracingLogger(trace: (line: string) => void): SMTPConnection.Options["logger"] {
  const ignore = (): void => {};
  const debug = ({ tnx }: { tnx?: string }, ...words: unknown[]): void => {
    if (tnx === "client" || tnx === "server") trace(`${tnx === "client" ? "=>" : "<="} ${format(...words)}`);
  };
  return { debug, trace: ignore, info: ignore, warn: ignore, error: ignore, fatal: ignore };
}

function listRefusals(errors: readonly SmtpError[]): string {
  return errors.map(({ recipient, response }) => `${recipient} (${response})`).join(", ");
}

type SendCommand = (this: SMTPConnection, command: string, shown?: string) => void;

/** Nodemailer declares SMTPUTF8 only for the envelope's addresses, where RFC 6531 wants it for the header too. */
class Connection extends SMTPConnection {
  headerIsUtf8 = false;

  _sendCommand(command: string, shown?: string): void {
    const lacksWord =
      this.headerIsUtf8 && command.startsWith("MAIL FROM:") && !/ SMTPUTF8( |$)/.test(command);
    const send: SendCommand = Reflect.get(SMTPConnection.prototype, "_sendCommand");
    send.call(this, lacksWord ? `${command} SMTPUTF8` : command, shown);
  }
}

export class SmtpTransport implements Transport {
  private readonly connection: Connection;
  private lendChannel: (channel: Channel) => void = () => {};
  /** Fails the step that is under way. */
  private interrupt: (error: Error) => void = () => {};

  /** The last command given through the borrowed channel, unless it was a login. */
  private harmlessCommand: string | undefined;
  /** How many recipients one transaction may have, as far as the server has shown. */
  private recipientLimit = Number.POSITIVE_INFINITY;

  private constructor(
    private readonly settings: SmtpSettings,
    private readonly hooks: TransportHooks,
  ) {
    const { host, port, tls, timeoutMs } = settings;
    this.connection = new Connection({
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
      customAuth: { [BORROW]: (channel) => this.lendChannel(channel) },
    });
    this.connection.on("error", (error) => this.interrupt(error));
    // After a 421 the connection ends with no error. Any that does come should be the one reported.
    this.connection.on("end", () => setImmediate(() => this.interrupt(new Error("closed unexpectedly"))));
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
      await transport.step<void>((done) => transport.connection.connect((error) => done(error)));
      if (login) await transport.logIn(login);
      return transport;
    } catch (error) {
      transport.connection.close();
      throw error;
    }
  }

  /** Nodemailer sends to whoever is accepted. Trying the addresses first makes it all or nobody. */
  async check(sender: Sender, recipients: readonly string[]): Promise<void> {
    const channel = await this.borrowChannel();
    const isInternational = !isAscii(Buffer.from([sender.address, ...recipients].join("")));
    if (isInternational && !channel.extensions.includes("SMTPUTF8")) {
      throw new UserError(`${this.settings.host} does not accept addresses that are not ASCII`);
    }
    const begin = async (): Promise<void> => {
      const opening = await this.say(
        channel,
        `MAIL FROM:<${sender.address}>${isInternational ? " SMTPUTF8" : ""}`,
      );
      if (!opening.startsWith("2")) throw this.refusal(`mail from ${sender.address} (${opening})`);
    };
    await begin();
    const refused = new Map<string, string>();
    let accepted = 0;
    for (const recipient of recipients) {
      let answer = await this.say(channel, `RCPT TO:<${recipient}>`);
      // The same code may mean a full mailbox. Trying the address first in a new transaction tells which.
      if (mayMeanTooMany(answer) && accepted > 0) {
        await this.say(channel, "RSET");
        await begin();
        answer = await this.say(channel, `RCPT TO:<${recipient}>`);
        if (answer.startsWith("2")) this.recipientLimit = Math.min(this.recipientLimit, accepted);
        accepted = 0;
      }
      if (answer.startsWith("2")) accepted++;
      else refused.set(recipient, answer);
    }
    if (refused.size > 0) throw new RecipientsRefused(this.settings.host, refused);
    await this.say(channel, "RSET");
  }

  async send(sender: Sender, parcel: Parcel): Promise<void> {
    const { extensions } = await this.borrowChannel();
    const content = await fitFor(this.settings.host, extensions, parcel.content);
    const delivered: string[] = [];
    const waiting = [...parcel.recipients];
    try {
      while (waiting.length > 0) {
        const { accepted, rejectedErrors = [] } = await this.transact(
          sender,
          waiting.splice(0, this.recipientLimit),
          content,
        );
        delivered.push(...accepted);
        if (!rejectedErrors.every(({ response }) => mayMeanTooMany(response)))
          throw this.refusal(listRefusals(rejectedErrors));
        waiting.unshift(...rejectedErrors.flatMap(({ recipient }) => recipient ?? []));
      }
    } catch (error) {
      if (!(error instanceof UserError) || delivered.length === 0) throw error;
      throw new PartialDelivery(
        error.message,
        delivered,
        error instanceof PartialDelivery ? error.uncertain : [],
      );
    }
  }

  close(): void {
    this.connection.quit();
    this.connection.close();
  }

  /** Throws if the server takes none of the recipients. */
  private async transact(
    sender: Sender,
    recipients: string[],
    content: Buffer,
  ): Promise<SMTPConnectionSendInfo> {
    const envelope = {
      from: sender.address,
      to: recipients,
      size: sizeOnTheWire(content),
      use8BitMime: !isAscii(content),
    };
    const message = Readable.from([content]);
    this.connection.headerIsUtf8 = fieldNeedingUtf8(content) !== undefined;
    try {
      return await this.step((done) => this.connection.send(envelope, message, done));
    } catch (error) {
      // A server that has the text and falls silent may well have delivered it.
      const isUnanswered =
        error instanceof UserError && !(error instanceof Refusal) && message.readableDidRead;
      throw isUnanswered ? new PartialDelivery(error.message, [], recipients) : error;
    }
  }

  private async logIn({ user, secret, forget }: Login): Promise<void> {
    const method = this.settings.login?.mechanism;
    try {
      if (isOAuth(method)) await this.logInWithToken(user, secret);
      else await this.step((done) => this.connection.login({ method, user, pass: secret }, done));
    } catch (error) {
      // A 4xx, such as 454, says that the server cannot check the password just now.
      if (error instanceof Refusal && error.response.startsWith("5")) forget();
      throw error;
    }
  }

  /** Nodemailer's own XOAUTH2 hides a refusal behind its failure to renew the token. */
  private async logInWithToken(user: string, token: string): Promise<void> {
    const channel = await this.borrowChannel();
    const proof = Buffer.from(`user=${user}\x01auth=Bearer ${token}\x01\x01`).toString("base64");
    let answer = await this.say(channel, `AUTH XOAUTH2 ${proof}`);
    if (answer.startsWith("334")) answer = await this.say(channel, "");
    if (!answer.startsWith("235")) throw this.refusal(`the login (${answer})`, answer);
  }

  private borrowChannel(): Promise<Channel> {
    return this.step((done) => {
      this.lendChannel = (channel) => done(null, channel);
      this.connection.login({ method: BORROW }, (error) => this.interrupt(error ?? new Error("no channel")));
    });
  }

  private say(channel: Channel, command: string): Promise<string> {
    this.harmlessCommand = command.startsWith("AUTH") ? undefined : command;
    return this.step((done) => channel.sendCommand(command, (error, { response }) => done(error, response)));
  }

  /** Nodemailer masks all that goes through the borrowed channel, taking it for a login. */
  private unmasked(traced: string): string {
    return traced.replace("/* secret */", (mask) => this.harmlessCommand ?? mask);
  }

  /** Runs one exchange with the server, which a broken connection or the user may cut short. */
  private async step<Result>(start: (done: Done<Result>) => void): Promise<Result> {
    const { signal } = this.hooks;
    const cancel = (): void => this.interrupt(new Cancelled());
    signal?.addEventListener("abort", cancel);
    try {
      if (signal?.aborted) throw new Cancelled();
      return await new Promise<Result>((resolve, reject) => {
        this.interrupt = (error) => reject(error instanceof Cancelled ? error : this.explain(error));
        start((error, result) => (error ? this.interrupt(error) : resolve(result)));
      });
    } finally {
      signal?.removeEventListener("abort", cancel);
    }
  }

  private explain(error: SmtpError): UserError {
    const { code, command, response, rejectedErrors } = error;
    if (rejectedErrors) return this.refusal(listRefusals(rejectedErrors));
    if (response && code === "EAUTH") return this.refusal(`the login (${response})`, response);
    if (response && command === "STARTTLS") return this.refusal(`to encrypt the connection (${response})`);
    if (response && command !== "CONN") return this.refusal(`the message (${response})`);
    const { host, port, tls } = this.settings;
    const wasNotGreeted = this.connection.stage === "connected" && !this.connection.lastServerResponse;
    const advice = wasNotGreeted && tls !== "initial" ? "; if the port starts with TLS, use -initialtls" : "";
    return new UserError(describeConnectionError(error, host, port) + advice);
  }

  private refusal(what: string, response: string = ""): Refusal {
    return new Refusal(`${this.settings.host} refused ${what}`, response);
  }
}

import { spawn } from "node:child_process";
import type { Environment } from "../../base/environment.ts";
import { causeOf, UserError } from "../../base/errors.ts";
import type { Parcel, Sender } from "../../compose/send/outgoing.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { PartialDelivery, type Transport, type TransportHooks } from "./transport.ts";

/** EX_NOUSER and EX_NOHOST of sysexits.h, after which sendmail still delivers to the good addresses. */
const BAD_ADDRESS_STATUSES = [67, 68];

/** Hands mail to sendmail, msmtp or their like. The recipients are arguments, so blind ones need no header. */
export class SendmailTransport implements Transport {
  constructor(
    private readonly entry: string,
    private readonly env: Environment,
    private readonly hooks: TransportHooks,
  ) {}

  async check(_sender: Sender, recipients: readonly string[]): Promise<void> {
    // Sendmail would take these for a command to run or a file to write, and a wrapper for a switch.
    const unsafe = recipients.find((address) => /^"?[-|/:]/.test(address));
    if (unsafe) throw new UserError(`${unsafe} is not an address that is safe to give to ${this.entry}`);
  }

  send(sender: Sender, { recipients, content }: Parcel): Promise<void> {
    const from = sender.isExplicit ? ["-f", sender.address || "<>"] : [];
    const [program, ...words] = commandLineOf(this.entry, ["-i", ...from, "--", ...recipients]);
    return new Promise((resolve, reject) => {
      const child = spawn(program, words, { env: this.env, signal: this.hooks.signal });
      const output: Buffer[] = [];
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (bytes) => output.push(bytes));
      // If the program does not read its input, its exit status tells why.
      child.stdin.on("error", () => {}).end(content);
      child.on("error", (error) => {
        if (child.pid === undefined) reject(new UserError(`unable to run ${program}: ${causeOf(error)}`));
        else reject(new PartialDelivery(`${this.entry} was stopped`, [], recipients));
      });
      child.on("close", (status, signal) => {
        const said = Buffer.concat(output).toString().trim();
        if (status === 0) {
          if (said) this.hooks.warn(said);
          return resolve();
        }
        const ending = signal ? `was ended by ${signal}` : `exited with status ${status}`;
        const cause = `${this.entry} ${ending}${said && `: ${said}`}`;
        const mayBePartial =
          status === null || (recipients.length > 1 && BAD_ADDRESS_STATUSES.includes(status));
        reject(mayBePartial ? new PartialDelivery(cause, [], recipients) : new UserError(cause));
      });
    });
  }

  close(): void {}
}

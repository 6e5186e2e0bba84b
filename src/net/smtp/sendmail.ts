import type { Environment } from "../../base/environment.ts";
import { Cancelled, UserError } from "../../base/errors.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runProgram } from "../../system/programs.ts";
import type { EnvelopeSender, Submission } from "./transport.ts";
import { PartialDelivery, Rejection, type Transport, type TransportHooks } from "./transport.ts";

/** EX_NOUSER and EX_NOHOST of sysexits.h, after which sendmail still delivers to the good addresses. */
const BAD_ADDRESS_STATUSES = [67, 68];
const EX_TEMPFAIL = 75;

/** Hands mail to sendmail, msmtp or their like. The recipients are arguments, so blind ones need no header. */
export class SendmailTransport implements Transport {
  constructor(
    private readonly entry: string,
    private readonly env: Environment,
    private readonly hooks: TransportHooks,
  ) {}

  async check(_sender: EnvelopeSender, recipients: readonly string[]): Promise<void> {
    // Sendmail would take these for a command to run or a file to write, and a wrapper for a switch.
    const unsafe = recipients.find((address) => /^"?[-|/:]/.test(address));
    if (unsafe) throw new Rejection(`${unsafe} is not an address that is safe to give to ${this.entry}`);
  }

  async send(sender: EnvelopeSender, { recipients, content }: Submission): Promise<void> {
    const from = sender.isExplicit ? ["-f", sender.address || "<>"] : [];
    const commandLine = commandLineOf(this.entry, ["-i", ...from, "--", ...recipients]);
    const options = { env: this.env, signal: this.hooks.signal, input: content };
    const { failure, status, signal, output, errorOutput } = await runProgram(commandLine, options).catch(
      (error) => {
        throw error instanceof Cancelled
          ? new PartialDelivery(new UserError(`${this.entry} was stopped`), [], recipients)
          : error;
      },
    );
    const printed = `${output}${errorOutput}`.trim();
    if (!failure) {
      if (printed) this.hooks.warn(printed);
      return;
    }
    const cause = new Rejection(
      `${this.entry} ${failure}${printed && `: ${printed}`}`,
      status !== EX_TEMPFAIL,
    );
    const mayBePartial = signal || (recipients.length > 1 && BAD_ADDRESS_STATUSES.includes(status));
    throw mayBePartial ? new PartialDelivery(cause, [], recipients) : cause;
  }

  close(): void {}
}

import type { UserError } from "../../base/errors.ts";
import type { Account } from "../../net/accounts/accounts.ts";
import { LoginNeeded, SignInNeeded } from "../../net/auth/login.ts";
import { CertificateError, ConnectionError } from "../../net/server.ts";
import type { MailContext } from "../../store/context.ts";
import { type LiveListener, LiveSync } from "../../sync/live.ts";
import type { Outcome } from "../../sync/outcome.ts";
import type { SyncProgress } from "../../sync/run.ts";
import { errorLines } from "../../sync/summary.ts";
import type { Reader } from "../reader.ts";

/** Work that is over sooner never shows on the top line. */
const SHOW_AFTER_MS = 700;
/** The count on the top line is drawn no more often than this. */
const REDRAW_MS = 250;

/** Background work cannot prompt the user. */
function unattendedContext(reader: Reader, warn: (message: string) => void): Omit<MailContext, "pacer"> {
  return {
    store: reader.store,
    warn,
    interactive: false,
    ask: async () => undefined,
    confirm: async () => false,
    lendTerminal: (work) => work(),
  };
}

/** One account's sync in the reader, and what the screen says of it. */
export class AccountSync {
  readonly live: LiveSync;
  /** A few words for the top line, while there is anything to say. */
  status: string | undefined;
  private busySince: number | undefined;
  private drawnAt = 0;
  /** The errors already shown, which are not repeated while they persist. */
  private reported: string[] = [];

  constructor(
    private readonly reader: Reader,
    account: Account,
    profileChangedMs: number,
    private readonly onChange: () => void,
  ) {
    const context = unattendedContext(reader, (message) => this.reportError(message));
    const listener: LiveListener = {
      onProgress: (progress) => this.showProgress(progress),
      onOutcome: (outcome) => this.showOutcome(outcome),
      onFailure: (error) => this.showFailure(error),
    };
    this.live = new LiveSync(context, account, listener, profileChangedMs);
  }

  private showProgress({ downloadingTo, done, total }: SyncProgress): void {
    const now = Date.now();
    if (!this.live.isConnected) return;
    this.busySince ??= now;
    if (now - this.busySince < SHOW_AFTER_MS || now - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = now;
    this.show(downloadingTo && total ? `fetching +${downloadingTo}, ${total - done} to go` : "syncing");
  }

  private showOutcome(outcome: Outcome): void {
    this.reportOnce(errorLines(outcome));
    if (outcome.hasYielded) return;
    this.busySince = undefined;
    const [stop] = outcome.stops;
    if (stop) this.show(`sync stopped for +${stop.folder}`);
    else this.show(outcome.problems.size > 0 ? "sync incomplete" : undefined);
  }

  private showFailure(error: UserError): void {
    const fetchKey = this.reader.keyFor("fetch") ?? ":sync";
    this.busySince = undefined;
    if (error instanceof ConnectionError) {
      if (error.isExplained) this.reportOnce([error.message]);
      this.show("offline, changes wait");
    } else if (error instanceof CertificateError) {
      this.reportOnce([error.message]);
      this.show("bad certificate, changes wait");
    } else if (error instanceof SignInNeeded) {
      this.reportOnce([error.message]);
      this.show("signed out, run tmh mhlogin");
    } else if (error instanceof LoginNeeded) {
      this.show(`${fetchKey} signs in`);
    } else {
      this.reportOnce([error.message]);
      this.show(`sync failed, ${fetchKey} tries again`);
    }
  }

  private reportOnce(errors: string[]): void {
    for (const error of errors) if (!this.reported.includes(error)) this.reportError(error);
    this.reported = errors;
  }

  private reportError(message: string): void {
    this.reader.sayUnattended(`${this.live.account.name}: ${message}`, true);
    this.onChange();
  }

  private show(status: string | undefined): void {
    if (status === this.status) return;
    this.status = status;
    this.onChange();
  }
}

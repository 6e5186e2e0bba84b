import { explainUnlessCancelled } from "../../base/errors.ts";
import { safeLine } from "../../text/safe.ts";
import { ConnectionError, type Server } from "../server.ts";

/** An account, or a source of mail that has no name. */
interface MailSource {
  name?: string;
  server?: Server;
  path?: string;
}

/** Up to this many accounts are named; more are counted. */
const MOST_NAMED = 2;

function serverKeyOf({ server }: MailSource): string | undefined {
  return server && `${server.host.toLowerCase()}:${server.port}`;
}

/** What went wrong with the accounts of one run. Accounts that share a failure share a line. */
export class AccountFailures {
  private readonly namesByCause = new Map<string, string[]>();
  private readonly deadServers = new Map<string | undefined, ConnectionError>();

  /**
   * Runs `work` and notes its failure, so that the next account gets its turn. A server that could not be
   * reached is not waited for again.
   */
  async during<Result>(source: MailSource, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      const known = this.deadServers.get(serverKeyOf(source));
      if (known) throw known;
      return await work();
    } catch (error) {
      if (error instanceof ConnectionError && error.isUnreachable)
        this.deadServers.set(serverKeyOf(source), error);
      this.add(source, error);
      return undefined;
    }
  }

  /** Rethrows what should stop the other accounts too: Esc, or a bug. */
  add({ name }: MailSource, error: unknown): void {
    const cause = explainUnlessCancelled(error);
    this.namesByCause.set(cause, [...(this.namesByCause.get(cause) ?? []), ...(name ? [name] : [])]);
  }

  lines(): string[] {
    return [...this.namesByCause].map(([cause, names]) => {
      if (names.length === 0) return safeLine(cause);
      if (names.length <= MOST_NAMED) return safeLine(`${names.join(", ")}: ${cause}`);
      // The advice after the semicolon is for a mistyped line, which is not why so many fail at once.
      return safeLine(`${names.length} accounts: ${cause.replace(/; check .*/, "")}`);
    });
  }
}

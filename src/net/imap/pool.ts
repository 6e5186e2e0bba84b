// Spreading work over a few connections, since imapflow keeps only one command in flight on each.

import type { ImapFlow } from "imapflow";
import { Cancelled } from "../../base/errors.ts";
import type { ConnectionOptions } from "../server.ts";
import { withImap, withoutRepeats } from "./connection.ts";
import { AccountRefusal, isLost } from "./errors.ts";

const MAX_CONNECTIONS = 4;
/** A login takes about as many round trips as this many items of work. */
const ITEMS_PER_LOGIN = 3;

/** An extra connection ended in the middle of its work. The first connection may still be usable. */
export class ExtraConnectionLost extends Error {}

interface ExtraConnection {
  /** Undefined if the login fails. */
  ready: Promise<ImapFlow | undefined>;
  abort(): void;
}

/** imapflow sends a LIST before it opens a mailbox that is not in its `folders`, which it does not declare. */
function shareMailboxList(from: ImapFlow, to: ImapFlow): void {
  Object.assign(to, { folders: Reflect.get(from, "folders") });
}

/** A connection that is logged in, and the extra ones that are opened beside it when there is work for them. */
export class ConnectionPool {
  private extras: ExtraConnection[] = [];
  /** Falls when the server refuses a connection or drops one, and never rises. */
  private limit = MAX_CONNECTIONS;

  constructor(
    readonly client: ImapFlow,
    private readonly options: ConnectionOptions,
  ) {
    client.once("close", () => this.closeExtras());
  }

  /** Starts as many logins as `itemCount` items of work are worth. Nothing waits for them. */
  openExtras(itemCount: number): void {
    const wanted = Math.min(this.limit, Math.ceil(itemCount / ITEMS_PER_LOGIN));
    while (this.client.usable && this.extras.length + 1 < wanted) this.extras.push(this.connect());
  }

  /** Closes the sockets without a LOGOUT, which would cost a round trip. That never expunges. */
  closeExtras(): void {
    for (const extra of this.extras.splice(0)) extra.abort();
  }

  /**
   * Calls `work` for each item in order, on whichever connection is free. After a failure it starts no more, and
   * throws once all that is under way has ended.
   */
  async spread<Item>(
    items: readonly Item[],
    work: (client: ImapFlow, item: Item) => Promise<void>,
  ): Promise<void> {
    const queue = items.values();
    const failures: unknown[] = [];
    const drain = async (client: ImapFlow): Promise<void> => {
      for (const item of queue) {
        if (failures.length > 0) return;
        await work(client, item).catch((error) => failures.push(this.failureOn(client, error)));
      }
    };
    const draining = [drain(this.client)];
    let isOver = false;
    for (const { ready } of this.extras) {
      void ready.then((client) => {
        if (!client || isLost(client) || isOver) return;
        shareMailboxList(this.client, client);
        draining.push(drain(client));
      });
    }
    // The loop also reaches the connections that join while it waits.
    for (const drained of draining) await drained;
    isOver = true;
    if (failures.length === 0) return;
    throw failures.find((failure) => !(failure instanceof ExtraConnectionLost)) ?? failures[0];
  }

  private failureOn(client: ImapFlow, error: unknown): unknown {
    const isFinal = error instanceof Cancelled || error instanceof AccountRefusal;
    if (client === this.client || !isLost(client) || isFinal) return error;
    this.limit = 1;
    return new ExtraConnectionLost();
  }

  private connect(): ExtraConnection {
    const controller = new AbortController();
    // The login has worked once, so a refusal is about the number of connections and is no reason to forget it.
    const login = { ...this.options.login, forget() {} };
    const options = { ...this.options, login, signal: controller.signal };
    const ready = new Promise<ImapFlow | undefined>((resolve) => {
      const keepOpen = (client: ImapFlow): Promise<void> => {
        resolve(client);
        return new Promise((closed) => client.once("close", closed));
      };
      const onEnd = (): void => {
        resolve(undefined);
        if (controller.signal.aborted) return;
        this.extras = this.extras.filter((extra) => extra.ready !== ready);
        this.limit = Math.min(this.limit, this.extras.length + 1);
      };
      withImap(options, keepOpen).then(onEnd, onEnd);
    });
    return { ready, abort: () => controller.abort() };
  }
}

/** Like `withImap`. An ALERT that comes on several of the connections is reported once. */
export function withConnectionPool<Result>(
  given: ConnectionOptions,
  work: (pool: ConnectionPool) => Promise<Result>,
): Promise<Result> {
  const options = { ...given, warn: withoutRepeats(given.warn) };
  return withImap(options, async (client) => {
    const pool = new ConnectionPool(client, options);
    try {
      return await work(pool);
    } finally {
      pool.closeExtras();
    }
  });
}

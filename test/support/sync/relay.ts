import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** A proxy on loopback between tmh and a server, which records tmh's commands and can drop the connection. */
export async function startRelay(serverPort: number) {
  const lines = new Map<Socket, Socket>();
  const frozen = new WeakSet<Socket>();
  const relay = {
    port: 0,
    /** Everything that tmh has sent. */
    sent: "",
    /** While set, nobody gets through. */
    isOffline: false,
    /** The connection is dropped instead of forwarding the chunk, in either direction, that brings this to 0. */
    chunksLeft: Number.POSITIVE_INFINITY,
    /** The open connections pass nothing more, and do not close, as after a laptop has slept. */
    freeze() {
      for (const client of lines.keys()) frozen.add(client);
    },
    cut() {
      for (const client of lines.keys()) client.destroy();
    },
    /** Waits until the server has dealt with all that reached it. */
    async drained() {
      await Promise.all(
        [...lines.values()].map((server) => new Promise((done) => server.once("close", done))),
      );
    },
    async stop() {
      relay.cut();
      await once(listener.close(), "close");
    },
  };
  const listener = createServer({ noDelay: true }, (client) => {
    if (relay.isOffline) return void client.destroy();
    const server = connect({ port: serverPort, host: "127.0.0.1", noDelay: true });
    const passTo = (target: Socket) => (bytes: Buffer) => {
      if (--relay.chunksLeft === 0) relay.cut();
      if (!client.destroyed && !frozen.has(client)) target.write(bytes);
    };
    lines.set(client, server);
    client.on("data", passTo(server)).on("data", (bytes) => {
      relay.sent += bytes.toString("latin1");
    });
    client.on("error", () => {}).on("close", () => server.end());
    server.on("data", passTo(client)).on("error", () => {});
    server.on("close", () => {
      lines.delete(client);
      client.end();
    });
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  relay.port = (listener.address() as AddressInfo).port;
  return relay;
}

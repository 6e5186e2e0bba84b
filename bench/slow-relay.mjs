// A relay on loopback that adds a delay to each round trip. It has a thread of its own, since `runOnce` blocks.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

/** Timers of one length fire in the order that they were set, so the bytes stay in order. */
function pass(from, to, delayMs) {
  from.on("data", (bytes) => setTimeout(() => to.write(bytes), delayMs));
  from.on("close", () => setTimeout(() => to.end(), delayMs));
  from.on("error", () => {});
}

if (!isMainThread) {
  const { serverPort, roundTripMs } = workerData;
  const listener = createServer({ noDelay: true }, (client) => {
    // TCP's handshake takes a round trip, too.
    setTimeout(() => {
      const server = connect({ port: serverPort, host: "127.0.0.1", noDelay: true });
      pass(client, server, roundTripMs / 2);
      pass(server, client, roundTripMs / 2);
      if (client.destroyed) server.destroy();
    }, roundTripMs);
    client.on("error", () => {});
  });
  listener.listen(0, "127.0.0.1", () => parentPort.postMessage(listener.address().port));
}

export async function startSlowRelay(serverPort, roundTripMs) {
  const worker = new Worker(import.meta.filename, { workerData: { serverPort, roundTripMs } });
  const [port] = await once(worker, "message");
  return { port, stop: () => worker.terminate() };
}

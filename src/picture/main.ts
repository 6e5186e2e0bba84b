// The decoder's process. `decoder.ts` starts it, and sends it one picture at a time.
import { type DecoderInput, MAX_MEMORY_BYTES } from "./ipc.ts";
import { render } from "./render.ts";

const MEMORY_CHECK_MS = 10;

/** `process.exit` would wait for libvips's threads. */
function die(): void {
  process.kill(process.pid, "SIGKILL");
}

function checkMemory(): void {
  if (process.memoryUsage.rss() > MAX_MEMORY_BYTES) die();
}

const chunks: Uint8Array[] = [];

process.on("disconnect", die);
process.on("message", async (message: DecoderInput) => {
  if (message instanceof Uint8Array) {
    chunks.push(message);
    return;
  }
  // libvips works on other threads, so this one is free to watch it. macOS does not enforce a limit from ulimit.
  const watching = setInterval(checkMemory, MEMORY_CHECK_MS);
  const result = await render(Buffer.concat(chunks.splice(0)), message);
  clearInterval(watching);
  process.send?.(result);
});

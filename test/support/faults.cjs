// Loaded into tmh with --require, to stage what cannot be arranged from outside.
const fs = require("node:fs");

const { KILL_AT_CALL, KILL_WITH = "SIGKILL", KILL_IN_WRITE_OF, NO_HARD_LINKS } = process.env;

// A real signal, just before the nth call that changes a file.
let calls = 0;
for (const name of KILL_AT_CALL
  ? ["linkSync", "unlinkSync", "renameSync", "writeSync", "ftruncateSync"]
  : []) {
  const original = fs[name];
  fs[name] = (...values) => {
    if (++calls === Number(KILL_AT_CALL)) process.kill(process.pid, KILL_WITH);
    return original(...values);
  };
}

// With a call that is never reached, this tells a test how many there are.
if (KILL_AT_CALL === "never") process.on("exit", () => console.error(calls));

// A SIGKILL can also cut one write short. This one comes half way through the second to a file of this name.
if (KILL_IN_WRITE_OF) {
  const { writeSync } = fs;
  let writes = 0;
  fs.writeSync = (descriptor, bytes, offset, length, position) => {
    const isTarget =
      fs.readlinkSync(`/proc/self/fd/${descriptor}`).endsWith(KILL_IN_WRITE_OF) && ++writes === 2;
    const written = writeSync(descriptor, bytes, offset, isTarget ? length >> 1 : length, position);
    if (isTarget) process.kill(process.pid, "SIGKILL");
    return written;
  };
}

// What link(2) does on FAT.
if (NO_HARD_LINKS) {
  fs.linkSync = (path) => {
    throw Object.assign(new Error("EPERM"), { code: "EPERM", errno: -1, syscall: "link", path });
  };
}

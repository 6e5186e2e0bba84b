// Loaded into tmh with --require, to stage what cannot be arranged from outside.
const fs = require("node:fs");

const { KILL_AT_CALL, NO_HARD_LINKS } = process.env;

// A real SIGKILL, just before the nth call that changes a file.
let calls = 0;
for (const name of KILL_AT_CALL
  ? ["linkSync", "unlinkSync", "renameSync", "writeSync", "ftruncateSync"]
  : []) {
  const original = fs[name];
  fs[name] = (...values) => {
    if (++calls === Number(KILL_AT_CALL)) process.kill(process.pid, "SIGKILL");
    return original(...values);
  };
}

// What link(2) does on FAT.
if (NO_HARD_LINKS) {
  fs.linkSync = (path) => {
    throw Object.assign(new Error("EPERM"), { code: "EPERM", errno: -1, syscall: "link", path });
  };
}

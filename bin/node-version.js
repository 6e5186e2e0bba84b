// Ends the program if this Node cannot run tmh. It is written so that an old Node can read it.

/** For each line of Node, the first minor version that loads ES modules by `require`, with no warning. */
const FIRST_GOOD_MINOR = { 20: 19, 22: 13, 23: 5 };
const FIRST_WHOLLY_GOOD_MAJOR = 24;

const [major, minor] = process.versions.node.split(".").map(Number);
if (!(major >= FIRST_WHOLLY_GOOD_MAJOR || minor >= FIRST_GOOD_MINOR[major])) {
  const wanted = "Node 20.19 or a later 20, 22.13 or a later 22, or 23.5 and up";
  process.stderr.write(`tmh: this is Node ${process.versions.node}, but tmh needs ${wanted}\n`);
  process.exit(1);
}

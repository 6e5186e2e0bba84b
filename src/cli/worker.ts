// The entry of a worker thread for a FolderPass. The build makes it a separate bundle.
import { workerData } from "node:worker_threads";
import { listingPass } from "../mail/rows/listing-pass.ts";
import { searchPass } from "../search/pick/matching.ts";
import { threadingPass } from "../search/threads.ts";
import { type FolderPass, runWorkerTask, type WorkerTask } from "../store/folder-pass.ts";

const PASSES: FolderPass<unknown, unknown>[] = [listingPass, searchPass, threadingPass];

const assignment: WorkerTask = workerData;
const pass = PASSES.find(({ label }) => label === assignment.label);
if (pass) runWorkerTask(pass, assignment);

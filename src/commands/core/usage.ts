import type { Command, Switch } from "./command.ts";

/** A switch as the help writes it: `-[no]header`, `-width columns`. */
function switchSynopsis(name: string, declared: Switch): string {
  const spelling = `-${declared.negatable ? "[no]" : ""}${name}`;
  return declared.argument ? `${spelling} ${declared.argument}` : spelling;
}

/** Each switch of a command, with what it does. */
export function switchRows(command: Omit<Command, "run">): [synopsis: string, help: string][] {
  const rows = Object.entries(command.switches).map(([name, declared]): [string, string] => [
    switchSynopsis(name, declared),
    declared.ignored ? `no effect: ${declared.help}` : declared.help,
  ]);
  if (command.componentSwitches) rows.push(["--component value", command.componentSwitches]);
  return rows;
}

/** What `-help` prints. */
export function usageText(name: string, command: Omit<Command, "run">): string {
  const rows = switchRows(command);
  const width = Math.max(0, ...rows.map(([synopsis]) => synopsis.length));
  const synopsis = [name, command.usage, rows.length > 0 ? "[switches]" : ""].filter(Boolean).join(" ");
  const lines = rows.map(([written, help]) => `  ${written.padEnd(width)}  ${help}\n`);
  return `Usage: ${synopsis}\n${command.summary}\n${lines.length > 0 ? "\n" : ""}${lines.join("")}`;
}

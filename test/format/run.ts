import { compileFormat } from "../../src/format/compile.ts";
import { NO_STYLES } from "../../src/format/host.ts";
import { runFormat } from "../../src/format/machine.ts";
import { formatHost } from "../../src/store/formats.ts";
import { Home } from "../support/home.ts";

export const host = formatHost(new Home().store(), NO_STYLES);

export function run(source: string, components: Record<string, string> = {}, input = {}, onHost = host) {
  const component = (name: string) => (Object.hasOwn(components, name) ? components[name] : undefined);
  return runFormat(compileFormat(source, "test"), onHost, { component, width: 80, ...input });
}

import { quoteWord } from "../../commands/prompt/syntax.ts";
import { openUrl } from "../../mail/parts/open.ts";
import type { Link } from "../../mime/text/links.ts";
import { truncateToWidth } from "../../text/width.ts";
import type { ReaderContext } from "../context.ts";
import { menuScreen } from "../screens/menu-screen.ts";
import type { Screen } from "../screens/screen.ts";
import { Menu } from "../state/menu.ts";
import { LinePrompt } from "../state/prompts.ts";
import { type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

/** A long label must not push the real URL off the screen. */
const LABEL_COLUMNS = 28;

function describe({ number, url, label }: Link): StyledLine {
  const words = label && label !== url ? `${truncateToWidth(label, LABEL_COLUMNS)}  ` : "";
  return [span(`[${number}] `), span(words, theme.strong), span(url)];
}

async function open(context: ReaderContext, { url }: Link): Promise<void> {
  if (/^mailto:/i.test(url)) return context.runLine(`comp ${quoteWord(url)}`);
  await openUrl(context, url);
  context.reader.say(`Opened ${url}`);
}

function copy({ host, reader }: ReaderContext, { url }: Link): void {
  host.terminal.copy(url);
  reader.say(`Copied, if the terminal allows it: ${url}`);
}

export function linksScreen(links: readonly Link[]): Screen {
  const menu = new Menu(links);
  const startNumber = async (context: ReaderContext, digit: string): Promise<void> => {
    const typed = await context.prompt(new LinePrompt("Go to link: ", { initial: digit }));
    if (Number(typed) > 0) menu.moveTo(Number(typed) - 1);
  };
  const screen = menuScreen("Links", "links", menu, describe, [
    { name: "open", label: "open", run: (context) => open(context, menu.chosen) },
    { name: "copy", label: "copy", run: (context) => copy(context, menu.chosen) },
  ]);
  return { ...screen, startNumber };
}

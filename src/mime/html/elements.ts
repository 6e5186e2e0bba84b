import { onDemand } from "../../base/package.ts";

const htmlparser2 = onDemand<typeof import("htmlparser2")>("htmlparser2");

export type Attributes = ReadonlyMap<string, string>;

/** Receives elements as they open and close. `State` is its data for one open element. */
export interface ElementHandler<State> {
  open(name: string, attributes: Attributes, parent: State | undefined): State;
  close(state: State): void;
  text(text: string, parent: State | undefined): void;
}

export function numberIn(attributes: Attributes, name: string): number | undefined {
  const number = Number.parseInt(attributes.get(name)?.slice(0, 9) ?? "", 10);
  return Number.isNaN(number) ? undefined : number;
}

function names(list: string): ReadonlySet<string> {
  return new Set(list.split(/\s+/));
}

export const BLOCKS = names(`address article aside blockquote caption center dd details div dl dt fieldset
  figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr li main nav ol p pre section summary table td th
  tr ul`);
const VOID = names("area base br col embed hr img input link meta param source track wbr");
/** In mail these are often repeated, unclosed or misplaced, and they don't affect the text. */
const IGNORED = names("html head body tbody thead tfoot");
const CELLS = names("td th");
const TABLE = names("table");
const TABLE_PARTS = names("table tr td th");
const LISTS = names("table td th ul ol dl");
const NONE: ReadonlySet<string> = new Set();

/** Implied end tags: the key closes an open element in `closes`, unless one in `within` is nearer. */
const IMPLIED_CLOSES = new Map<string, [closes: ReadonlySet<string>, within: ReadonlySet<string>]>([
  ["td", [CELLS, TABLE]],
  ["th", [CELLS, TABLE]],
  ["tr", [names("tr"), TABLE]],
  ["li", [names("li"), LISTS]],
  ["dd", [names("dd dt"), LISTS]],
  ["dt", [names("dd dt"), LISTS]],
  ["a", [names("a"), TABLE_PARTS]],
]);

/** Browsers stop nesting at a similar depth. It bounds the search for the element that a tag closes. */
const MAX_NESTING = 200;
/** Longer than any address that we keep as a link. */
const MAX_ATTRIBUTE_CHARACTERS = 16 * 1024;
const SLICE_CHARACTERS = 16 * 1024;

/** Pairs up tags, forgivingly. htmlparser2's own Parser takes quadratic time on tags left open. */
class OpenElements<State> {
  private readonly stack: { name: string; state: State }[] = [];

  constructor(private readonly handler: ElementHandler<State>) {}

  get innermost(): State | undefined {
    return this.stack.at(-1)?.state;
  }

  open(name: string, attributes: Attributes): void {
    if (IGNORED.has(name)) return;
    const implied = IMPLIED_CLOSES.get(name);
    if (implied) this.closeFrom(this.find((open) => implied[0].has(open), implied[1]));
    if (BLOCKS.has(name) && name !== "table") this.closeFrom(this.find((open) => open === "p", BLOCKS));
    if (this.stack.length >= MAX_NESTING) this.closeFrom(MAX_NESTING - 1);
    const state = this.handler.open(name, attributes, this.innermost);
    if (VOID.has(name)) this.handler.close(state);
    else this.stack.push({ name, state });
  }

  close(name: string): void {
    const tableScope = name === "table" ? NONE : TABLE;
    const index = this.find((open) => open === name, TABLE_PARTS.has(name) ? tableScope : TABLE_PARTS);
    if (index < 0) {
      // Browsers take a stray </p> or </br> for a break.
      if (name === "p" || name === "br") this.open(name, new Map());
    } else if (!BLOCKS.has(name) && this.stack.slice(index).some((open) => BLOCKS.has(open.name))) {
      // As in <b><p>one</b> two: the paragraph goes on.
      for (const { state } of this.stack.splice(index, 1)) this.handler.close(state);
    } else {
      this.closeFrom(index);
    }
  }

  closeFrom(index: number): void {
    if (index >= 0) for (const { state } of this.stack.splice(index).reverse()) this.handler.close(state);
  }

  private find(matches: (name: string) => boolean, barriers: ReadonlySet<string>): number {
    const index = this.stack.findLastIndex(({ name }) => matches(name) || barriers.has(name));
    return matches(this.stack[index]?.name ?? "") ? index : -1;
  }
}

/**
 * Passes the elements of `html` to `handler`. It yields its offset between slices, so that the caller can
 * pause.
 */
export function* walkElements<State>(html: string, handler: ElementHandler<State>): Generator<number> {
  const elements = new OpenElements(handler);
  const nameAt = (start: number, end: number): string => html.slice(start, end).toLowerCase();
  const ignore = (): void => {};
  let tag = "";
  let attributes = new Map<string, string>();
  let attribute = { name: "", value: "" };

  const tokenizer = new (htmlparser2().Tokenizer)(
    { recognizeSelfClosing: true },
    {
      onopentagname(start, end) {
        tag = nameAt(start, end);
        attributes = new Map();
      },
      onattribname(start, end) {
        attribute = { name: nameAt(start, end), value: "" };
      },
      onattribdata(start, end) {
        attribute.value += html.slice(start, end);
      },
      onattribentity(codePoint) {
        attribute.value += String.fromCodePoint(codePoint);
      },
      onattribend() {
        const { name, value } = attribute;
        const isPicture = name === "src" && /^\s?data:/i.test(value);
        if (!attributes.has(name))
          attributes.set(name, isPicture ? value : value.slice(0, MAX_ATTRIBUTE_CHARACTERS));
      },
      onopentagend: () => elements.open(tag, attributes),
      onselfclosingtag() {
        elements.open(tag, attributes);
        if (!VOID.has(tag) && tag !== "a") elements.close(tag);
      },
      onclosetag: (start, end) => elements.close(nameAt(start, end)),
      ontext: (start, end) => handler.text(html.slice(start, end), elements.innermost),
      ontextentity: (codePoint) => handler.text(String.fromCodePoint(codePoint), elements.innermost),
      onend: () => elements.closeFrom(0),
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
    },
  );
  for (let done = 0; done < html.length; done += SLICE_CHARACTERS) {
    tokenizer.write(html.slice(done, done + SLICE_CHARACTERS));
    yield done;
  }
  tokenizer.end();
}

import type { Attributes } from "./elements.ts";

/** The subset of CSS that affects visibility, meaning and line breaks. */
export interface ComputedStyle {
  isHidden: boolean;
  /** Too small to read. Unlike hiding, an inner element can undo it, and layouts rely on that. */
  isTiny: boolean;
  preservesWhiteSpace: boolean;
  isStruck: boolean;
  isWingdings: boolean;
  isRaised: boolean;
  /** Made a block by its style, whatever its name. */
  isBlock: boolean;
  /** A paragraph with no margins, so no blank line follows it. */
  isTightParagraph: boolean;
  /** Of a list or an item, as in `<ol type>`. */
  numbering: string | undefined;
}

const NEVER_SHOWN = new Set(["style", "script", "title", "template", "select", "xml", "svg", "iframe"]);
const PREFORMATTED = new Set(["pre", "textarea", "xmp", "plaintext"]);
const STRUCK_OUT = new Set(["s", "strike", "del"]);
const OUTLOOK_LINE =
  /^(?:x_?|gmail-|m_[\d_-]+|yiv\d+|ydp\w{8}){0,5}Mso(Normal|PlainText|ListParagraph|NoSpacing)/i;
const HIDING = /(^|;)(display:none|visibility:hidden|opacity:0(\.0+)?(;|!|$))/;
const ZERO_SIZE = /(^|;)(max-height|height|max-width):0[a-z]*(;|!|$)/;
/** Far above a newsletter's style sheet, and quick to search. */
const MAX_SHEET_CHARACTERS = 256 * 1024;
const MAX_RULE_CHARACTERS = 2048;
const MAX_CLASSES = 20;

function compact(declarations: string): string {
  return declarations.replace(/\s+/g, "").toLowerCase();
}

function hides(declarations: string): boolean {
  return (
    HIDING.test(declarations) || (ZERO_SIZE.test(declarations) && declarations.includes("overflow:hidden"))
  );
}

/** The last value that some declarations give a property. */
function declared(declarations: string, property: string): string | undefined {
  const start = `;${declarations}`.lastIndexOf(`;${property}:`);
  return start < 0 ? undefined : /^[^;!]*/.exec(declarations.slice(start + property.length + 1))?.[0];
}

function hasNoMargins(declarations: string): boolean {
  // Word writes .0001pt for zero. White space has been removed, so every side must be zero.
  const isNone = (value: string = ""): boolean => /^(?:0|\.0001|[a-z%])+$/.test(value) && value.includes("0");
  return isNone(declared(declarations, "margin-bottom") ?? declared(declarations, "margin"));
}

function numberingOf(declarations: string, attributes: Attributes): string | undefined {
  const name = declared(declarations, "list-style-type") ?? declared(declarations, "list-style") ?? "";
  const [, letterCase, kind] = /(lower|upper)-(alpha|latin|roman)/.exec(name) ?? [];
  if (!kind) return attributes.get("type");
  const letter = kind === "roman" ? "i" : "a";
  return letterCase === "upper" ? letter.toUpperCase() : letter;
}

export class StyleSheet {
  /** The declarations for selectors such as "p", ".preheader", "span.preheader" and "#preview". */
  private readonly rules = new Map<string, string>();

  /** Adds a style element's rules. Those inside @media are skipped. */
  add(css: string): void {
    const rules = css.slice(0, MAX_SHEET_CHARACTERS).replace(/\/\*.*?(\*\/|$)|<!--|-->/gs, "");
    let depth = 0;
    let selectors = "";
    for (const [, text = "", brace] of rules.matchAll(/([^{}]*)([{}]|$)/g)) {
      if (brace === "{") {
        selectors = depth++ === 0 ? text : "";
      } else {
        if (depth === 1) this.addRule(selectors, compact(text.slice(0, MAX_RULE_CHARACTERS)));
        selectors = "";
        depth = Math.max(0, depth - 1);
      }
    }
  }

  styleOf(name: string, attributes: Attributes, parent: ComputedStyle | undefined): ComputedStyle {
    const inline = compact(attributes.get("style") ?? "");
    const selected = this.selectedFor(name, attributes);
    const all = `${this.rules.get(name) ?? ""};${selected};${inline}`;
    const fontSize = /(?:^|;)font-size:([\d.]*)(px|pt)?/.exec(inline);
    const smallest = fontSize?.[2] ? 2 : 0;
    const inheritsTiny = parent?.isTiny === true && !(name === "font" && attributes.has("size"));
    const hiddenBySheet = !inline.includes("display:") && hides(selected);
    const hiddenByName = NEVER_SHOWN.has(name) || attributes.has("hidden");
    const font = declared(all, "font-family") ?? (name === "font" ? attributes.get("face") : undefined);
    return {
      isHidden: parent?.isHidden || hiddenByName || hiddenBySheet || hides(inline),
      // A class may set a size that we don't track, so show the text rather than risk hiding it.
      isTiny: fontSize
        ? Number.parseFloat(fontSize[1] ?? "") <= smallest
        : inheritsTiny && !attributes.has("class"),
      preservesWhiteSpace:
        parent?.preservesWhiteSpace || PREFORMATTED.has(name) || inline.includes("white-space:pre"),
      isStruck: parent?.isStruck || STRUCK_OUT.has(name) || all.includes("line-through"),
      isWingdings: font === undefined ? parent?.isWingdings === true : /^\W*wingdings\W*($|,)/i.test(font),
      isRaised: name === "sup" || (name === "span" && declared(all, "vertical-align") === "super"),
      isBlock: /^(block|flex|grid|list-item|table(-row)?)$/.test(declared(all, "display") ?? ""),
      // Outlook makes a paragraph with no margins of every line, and its web client puts "x_" before the class.
      isTightParagraph:
        name === "p" && (OUTLOOK_LINE.test(attributes.get("class") ?? "") || hasNoMargins(all)),
      numbering: name === "ol" || name === "li" ? numberingOf(all, attributes) : undefined,
    };
  }

  private addRule(selectors: string, declarations: string): void {
    for (const selector of selectors
      .split(",")
      .map((written) => written.trim().replace(/^\w+/, (name) => name.toLowerCase())))
      this.rules.set(
        selector,
        `${this.rules.get(selector) ?? ""};${declarations}`.slice(-MAX_RULE_CHARACTERS),
      );
  }

  /** The declarations for an element's id and classes. */
  private selectedFor(name: string, attributes: Attributes): string {
    if (this.rules.size === 0 || !(attributes.has("class") || attributes.has("id"))) return "";
    const classes = attributes.get("class")?.match(/\S+/g)?.slice(0, MAX_CLASSES) ?? [];
    const selectors = [...classes.map((word) => `.${word}`), `#${attributes.get("id") ?? ""}`];
    return selectors.map((own) => (this.rules.get(own) ?? "") + (this.rules.get(name + own) ?? "")).join("");
  }
}

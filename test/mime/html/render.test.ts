import fc from "fast-check";
import { expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { quotableText } from "../../../src/mime/read.ts";
import { part, read, stored, textOf } from "../../support/mime.ts";

const render = (html: string) => textOf(part("text/html", html));

it.each([
  ["paragraphs", "<p>a\n  b<p>c<br>d<br><br><br>e", "a b\n\nc\nd\n\ne"],
  ["entities", "<p>K&ouml;ln &amp; &#147;x&#148;&nbsp;y", "Köln & “x” y"],
  ["a div for each line", "<div>a</div><div><br></div><div>b</div><div>c</div>", "a\n\nb\nc"],
  ["Outlook's lines", "<p class=MsoNormal>a<o:p></o:p></p><p class=MsoNormal>b</p>", "a\nb"],
  ["lists", "<ol start=9><li>a<ul><li>b</ul><li>c</ol>", "9. a\n   * b\n10. c"],
  ["preformatted text", "<pre>a   b\n  c</pre>", "a   b\n  c"],
  [
    "quotes",
    "a<blockquote type=cite>b<blockquote type=cite>c</blockquote></blockquote>d",
    "a\n> b\n>> c\n\nd",
  ],
  ["misnested tags", "<b><p>a</b> b</p>", "a b"],
  ["pictures", "<img alt=Chart><img alt=a.gif><img alt=Pixel width=1>", "[Chart]"],
  ["only a picture", "<img src=http://a.example/>", "[This part has only pictures, which are not fetched.]"],
  ["a sliced picture", "<a href=http://a.example/><img src=x></a><br>".repeat(3), "[picture][1]"],
  ["a form", "Name:<input name=a>Pho<input type=Hidden>ne:<input>", "Name: Phone:"],
  ["only a list's footer", "<html><body></body></html>\nThe list", "[This HTML has no text.]\n\nThe list"],
  ["nothing", "<iframe></iframe>", "[This HTML has no text.]"],
  ["columns of prose", "<table><tr><td>a<br>b<td>c<br>d</table>", "a\nb\n\nc\nd"],
  [
    "data",
    "<table><tr><th>Item<th><th>Cost<tr><td>Green tea<td><td>3</table>",
    "Item       Cost\nGreen tea  3",
  ],
  ["nested layout", "<table><tr><td><td><table><tr><td>a<tr><td>b</table></table>", "a\nb"],
  ["bullet cells", "<table><tr><td>1.<td>a<br>b</table>", "1. a\nb"],
  [
    "raised digits",
    "<p>$4<sup>50</sup> for 2 m<sup>2</sup> on the 3<sup>rd</sup>, Tea<sup>®</sup>",
    "$4^50 for 2 m^2 on the 3rd, Tea®",
  ],
  ["text raised by its style", "<p>9<span style='vertical-align: super'>95</span>", "9^95"],
  ["lowered digits", "<p>H<sub>2</sub>O, 101<sub>2</sub>", "H2O, 101_2"],
  [
    "struck-out text",
    "<p>In <del>room 4 </del>room <b style='text-decoration:line-through'>5<br>or</b> 6",
    "In ~~room 4~~ room ~~5~~\n~~or~~ 6",
  ],
  [
    "text struck by a class",
    "<style>.was { text-decoration: line-through }</style><i class=was>9</i>7",
    "~~9~~7",
  ],
  [
    "inline elements made blocks",
    "<style>.b{display:block}</style><b class=b>12</b><a style='display: flex'>3</a>4",
    "12\n3\n4",
  ],
  [
    "Outlook's lines, forwarded",
    "<p class=x_x_MsoNormal>a</p><p class=x_x_MsoNormal>&nbsp;</p><p class=x_x_MsoNormal>b",
    "a\n\nb",
  ],
  [
    "paragraphs without margins",
    "<style>P {margin-top:0;margin-bottom:0}</style><p>a<p>b<p style='margin-bottom:.0001pt'>c",
    "a\nb\nc",
  ],
  ["paragraphs with a margin below", "<p style='margin:0 0 10px'>a<p style='margin:0 0 10px'>b", "a\n\nb"],
  [
    "lettered lists",
    "<ol type=A start=26><li>a<li>b</ol><ol style='list-style-type: lower-roman'><li value=4>c<li>d</ol>",
    "Z. a\nAA. b\n\niv. c\nv. d",
  ],
  ["Wingdings", "<p>Jo <span style='font-family:Wingdings'>J</span> <font face=wingdings>L</font>", "Jo ☺ ☹"],
  ["Apple's place for a file", "<p>a\ufffcb", "ab"],
  [
    "a cell of two lines",
    "<table><tr><td>Tea<br>green<td>2<td>6.00<tr><td>Cup<td>1<td>4.50</table>",
    "Tea    2  6.00\ngreen\nCup    1  4.50",
  ],
  [
    "cells that span",
    "<table><tr><th>Day<th>Out<th>In<tr><td rowspan=2>Mon<td>1<td><tr><td><td>2<tr><td colspan=2>Sum<td>3</table>",
    "Day  Out  In\nMon  1\n          2\nSum       3",
  ],
  ["tags nested without end", `${"<font>".repeat(5000)}a`, "a"],
])("lays out %s", async (_, html, text) => {
  expect(await render(html)).toBe(text);
});

it.each([
  "<title>no</title><style>p { color: red }</style><script>no</script><!-- no -->",
  "<div style='DISPLAY: none !important'><p>no</p></div>",
  "<span style='max-height:0px;overflow:hidden'>no</span>",
  "<span style='font-size:1px'>no</span>",
  "<span style='opacity:0'>no</span><i hidden>no</i>",
  "<style>/* x */ span.pre, #b { display: none }</style><span class='a pre'>no</span><i id=b>no</i>",
  "<p style='display:none'>no",
  "<div>&zwnj;&nbsp;&zwnj;&nbsp;&#847; &shy;</div>",
  "<!--[if mso]><p>no</p><![endif]-->",
])("hides %s", async (html) => {
  expect(await render(`${html}<p>yes`)).toBe("yes");
});

// The first paragraph keeps these from passing through the last resort for a page with no text.
it.each([
  "<div style='font-size:0px'><div style='font-size:14px'>yes</div></div>",
  "<style>@media (max-width: 600px) { .a { color: red } .wide { display: none } }</style><p class=wide>yes",
  "<p style='opacity:0.9;line-height:0;overflow:hidden;mso-hide:all'>yes",
])("shows %s", async (html) => {
  expect(await render(`<p>first</p>${html}`)).toBe("first\n\nyes");
});

it("numbers the links that lead somewhere, and lists them after a quote", async () => {
  const source = part(
    "text/html",
    `<base href="http://a.example/"><a href="/?x=1&amp;y=2">One</a>, <a href="javascript:x()">script</a>,
    <a href="file:///etc/passwd">file</a>, <a href="#top">top</a>, <a href="http://b.example/">b.example</a>,
    <a href="http://c.example/"><img src=x></a> <a href="http://a.example/?x=1&y=2"><div>again</div></a>`,
  );
  expect(await textOf(source)).toBe("One[1], script, file, top, b.example, [picture][3]\nagain[1]");
  expect((await read(source)).links.map(({ url, label }) => [url, label])).toEqual([
    ["http://a.example/?x=1&y=2", "One"],
    ["http://b.example/", ""],
    ["http://c.example/", ""],
  ]);
  expect(await quotableText(stored(source), new Pacer())).toBe(
    "One[1], script, file, top, b.example, [picture][3]\nagain[1]\n\n[1] http://a.example/?x=1&y=2\n[3] http://c.example/\n",
  );
});

it("keeps each value of a wide table under its heading", async () => {
  const long = "Payment by card at the hardware shop on the corner of Mill Lane and High Street";
  const text = await render(
    `<table><tr><th>Text<th>Debit<th>Credit<tr><td>${long}<td>12.00<td><tr><td>Wages<td><td>900.00</table>`,
  );
  const column = (word) =>
    text
      .split("\n")
      .find((line) => line.includes(word))
      .indexOf(word);
  expect([column("12.00"), column("900.00")]).toEqual([column("Debit"), column("Credit")]);
  expect(Math.max(...text.split("\n").map((line) => line.length))).toBeLessThan(79);
});

it("names each value of a table that cannot be lined up", async () => {
  const names = [..."abcdefgh"].map((letter) => letter.repeat(12));
  const values = names.map((_, index) => `<td>${index % 7 === 0 ? index : ""}`).join("");
  expect(await render(`<table><tr><th>${names.join("<th>")}<tr>${values}</table>`)).toBe(
    "aaaaaaaaaaaa: 0 | hhhhhhhhhhhh: 7",
  );
});

it("loses no word of any table", async () => {
  const tags = "<table> </table> <tr> <td> <td> <th> <br> <p> <td\tcolspan=2> <td\trowspan=2>".split(" ");
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom(...tags, "", "", ""), { maxLength: 60, size: "max" }),
      async (pieces) => {
        const html = `<table><tr><td>${pieces.map((tag, index) => tag || ` w${index}${"x".repeat(index)} `).join("")}`;
        expect(new Set((await render(html)).match(/w\d+x*/g))).toEqual(new Set(html.match(/w\d+x*/g)));
      },
    ),
    { numRuns: 500 },
  );
});

it.each([
  ["https://www.bank.example/login", "http://bank.example.evil.test/", " [leads to bank.example.evil.test]"],
  ["bank.co.uk", "https://other.co.uk/", " [leads to other.co.uk]"],
  ["www.bank.example", "https://www.bank.example@evil.test/", " [leads to evil.test]"],
  ["www.bank.example", "https://mail.bank.example/x", ""],
  ["report.pdf", "https://files.example/1", ""],
  ["Node.js", "https://files.example/1", ""],
])("says where a link called %s leads, if that is another site (%s)", async (label, url, warning) => {
  expect(await render(`<a href="${url}">${label}</a>`)).toBe(`${label}[1]${warning}`);
});

it("shows the target of a Safe Link, wrapped however often", async () => {
  const wrap = (url) =>
    `https://nam12.safelinks.protection.outlook.com/?url=${encodeURIComponent(url)}&data=05%7C&reserved=0`;
  const real = "https://example.org/a?b=1&c=2";
  const { lines, links } = await read(part("text/html", `<a href="${wrap(wrap(real))}">example.org</a>`));
  expect([lines[0].text, links[0].url]).toEqual(["example.org[1]", real]);
  expect(await textOf(part("text/plain", `See ${wrap(real)}.`))).toBe(`See ${real}.`);
  expect(await textOf(part("text/plain", wrap("javascript:x()")))).toBe(wrap("javascript:x()"));
});

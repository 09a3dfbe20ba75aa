// Cells as a spreadsheet copies them: with tabs between them, and quotes around one that holds a tab or a
// line break.
const CELL_AND_END = /(?:"((?:[^"]|"")*)"(?=\t|\r?\n|$)|([^\t\r\n]*))(\t|\r?\n|\r|$)/g;

export function pastedRows(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text.replace(/\r?\n$/, "").matchAll(CELL_AND_END)) {
    rows.at(-1).push(quoted === undefined ? bare : quoted.replaceAll('""', '"'));
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

export function copiedText(rows) {
  const spelled = (text) => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return rows.map((cells) => cells.map(spelled).join("\t")).join("\n");
}

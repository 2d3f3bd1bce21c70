const MOST_BARS = 64;
const [ROW, LONGEST, LETTER, TOP] = [18, 400, 7.3, 34];

/** One bar for each outcome, or for the 64 most frequent. A key is binary digits, so nothing needs escaping. */
export function histogram(counts: Readonly<Record<string, number>>): string {
  const ranked = Object.entries(counts).sort(([a, first], [b, second]) => second - first || a.localeCompare(b));
  const shots = ranked.reduce((total, [, count]) => total + count, 0);
  const shown = ranked.slice(0, MOST_BARS).sort(([a], [b]) => a.localeCompare(b));
  const cut = ranked.length > shown.length ? `: the ${MOST_BARS} most frequent of ${ranked.length} outcomes` : '';
  const title = `Counts of ${shots} shots${cut}`;
  const left = Math.ceil(20 + LETTER * (shown[0]?.[0].length ?? 0));
  const rows = shown.map(([key, count], index) => {
    const [y, length] = [TOP + index * ROW, Math.max(1, Math.round((LONGEST * count) / ranked[0][1]))];
    return (
      `<text x="${left - 8}" y="${y + 11}" text-anchor="end">${key}</text>` +
      `<rect x="${left}" y="${y}" width="${length}" height="${ROW - 4}" fill="#3b6ea5"/>` +
      `<text x="${left + length + 6}" y="${y + 11}">${count} (${((100 * count) / shots).toFixed(1)}%)</text>`
    );
  });
  const [width, height] = [left + LONGEST + 140, TOP + ROW * shown.length + 10];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="monospace" font-size="12">`,
    `<title>${title}</title>`,
    `<path d="M0 0h${width}v${height}H0z" fill="white"/>`,
    `<text x="12" y="20" font-weight="bold">${title}</text>`,
    ...rows,
    '</svg>\n',
  ].join('\n');
}

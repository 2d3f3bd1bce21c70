// The scatter plot of docs/reference/estimates.md.
import { FAMILY_NAMES } from '../../src/devices/index.js';
import { routedMHz } from '../calibrate/store.js';
import { type Comparison, SEEDS } from './scores.js';

const SIDE = 320;
const MARGIN = 60;
const COLOURS = ['#0072b2', '#56b4e9', '#d55e00', '#009e73', '#cc79a7'];

interface Panel {
  readonly title: string;
  readonly measuredBy: string;
  /** The first and the last are the ends of both axes, which are logarithmic. */
  readonly ticks: readonly number[];
  /** The shaded error, as a share. */
  readonly band: number;
  readonly points: readonly { measured: number; estimated: number; colour: string }[];
}

const text = (x: number, y: number, words: string, more = ''): string =>
  `<text x="${x}" y="${y}"${more}>${words}</text>`;

function draw({ title, measuredBy, ticks, band, points }: Panel, left: number): string[] {
  const [least, most] = [ticks[0], ticks[ticks.length - 1]];
  const across = (value: number): number =>
    Math.round((10 * SIDE * Math.log(value / least)) / Math.log(most / least)) / 10;
  const up = (value: number): number => Math.round(10 * (SIDE - across(value))) / 10;
  const corners = [
    [least, least * (1 + band)],
    [most / (1 + band), most],
    [most, most],
    [most, most * (1 - band)],
    [least / (1 - band), least],
    [least, least],
  ];
  return [
    `<g transform="translate(${left} 40)">`,
    text(SIDE / 2, -14, `${title}, with ±${Math.round(band * 100)}% shaded`, ' font-weight="bold"'),
    `<polygon points="${corners.map(([x, y]) => `${across(x)},${up(y)}`).join(' ')}" fill="#e4e4e4"/>`,
    ...ticks.flatMap((tick) => [
      `<path d="M${across(tick)} 0V${SIDE}M0 ${up(tick)}H${SIDE}" stroke="#ccc" stroke-width="0.5"/>`,
      text(across(tick), SIDE + 16, tick.toLocaleString('en')),
      text(-5, up(tick) + 4, tick.toLocaleString('en'), ' text-anchor="end"'),
    ]),
    ...points.map(
      ({ measured, estimated, colour }) =>
        `<circle cx="${across(measured)}" cy="${up(estimated)}" r="2.6" fill="${colour}" fill-opacity="0.75"/>`,
    ),
    text(SIDE / 2, SIDE + 34, measuredBy),
    text(-SIDE / 2, -46, 'estimated', ' transform="rotate(-90)"'),
    '</g>',
  ];
}

export function scatterPlot(all: readonly Comparison[]): string {
  const colourOf = ({ built }: Comparison): string => COLOURS[FAMILY_NAMES.indexOf(built.family)];
  const luts = all.map((each) => ({ measured: each.measured.luts, estimated: each.cost.luts, colour: colourOf(each) }));
  const clocks = all
    .filter(({ measured }) => measured.fmaxMHz?.length === SEEDS)
    .map((each) => ({ measured: routedMHz(each.measured) ?? 0, estimated: each.cost.fmaxMHz, colour: colourOf(each) }));
  const [width, height] = [2 * SIDE + 3 * MARGIN, SIDE + 110];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" text-anchor="middle">`,
    '<title>Estimated against measured LUTs and clock rate</title>',
    `<rect width="${width}" height="${height}" fill="white"/>`,
    ...draw(
      { title: 'LUTs', measuredBy: 'synthesised', ticks: [30, 100, 300, 1000, 3000, 20_000], band: 0.12, points: luts },
      MARGIN + 5,
    ),
    ...draw(
      { title: 'Clock in MHz', measuredBy: 'routed', ticks: [25, 40, 60, 100, 150, 250], band: 0.1, points: clocks },
      2 * MARGIN + SIDE + 25,
    ),
    ...FAMILY_NAMES.map((family, index) =>
      text(width / 2 + (index - 2) * 90, height - 10, `● ${family}`, ` fill="${COLOURS[index]}"`),
    ),
    '</svg>\n',
  ].join('\n');
}

// `npx tsx scripts/relaxation/picture.ts`: docs/images/relaxation.svg, a small Sudoku of our own as the core prunes it.
import { writeFileSync } from 'node:fs';
import { compile, cores, simulate } from '../../src/index.js';
import { domainsOf, inTurn, rowsOf, tableOf } from './problems.js';

const CLUES = [...'.....3 ..61.. .1.... ....4. ..465. .62...'.replaceAll(' ', '')];
const [SIDE, CELL, MARGIN] = [6, 30, 14];
const [objects, labels] = [SIDE * SIDE, SIDE];

const unitsOf = (cell: number): number[] => {
  const [row, column] = [Math.floor(cell / SIDE), cell % SIDE];
  return [row, column, 2 * Math.floor(row / 2) + Math.floor(column / 3)];
};
const compatibility = tableOf(objects, labels, (i, t, j, p) =>
  Number(i === j ? t === p : t !== p || unitsOf(i).every((unit, kind) => unit !== unitsOf(j)[kind])),
);
const initial = CLUES.flatMap((clue) =>
  Array.from({ length: labels }, (_, t) => Number(clue === '.' || clue === `${t + 1}`)),
);
const puzzle = { probabilistic: false, objects, labels, compatibility, initial, tolerance: 0 };

const design = compile(cores.relaxation, { objects, labels, atLimit: 'report' });
const stopped = [1, 3, 100].map((iterationLimit) => ({ ...puzzle, iterationLimit }));
const { outputs } = await simulate(design, inTurn(design, stopped));
const states = [initial, ...rowsOf(outputs.estimates, objects * labels)];
const titles = ['Given', ...rowsOf(outputs.summary, 2).map(([, count]) => `Iteration ${count}`)];

function cell(domain: readonly number[], at: number): string {
  const [x, y] = [(at % SIDE) * CELL, Math.floor(at / SIDE) * CELL];
  const fill = CLUES[at] !== '.' ? '#e4e4e4' : domain.length === 1 ? '#cfe8ff' : '#fff';
  const digit = (label: number): string =>
    domain.length === 1
      ? `<text x="${x + 15}" y="${y + 21}" font-size="18">${label + 1}</text>`
      : `<text x="${x + 7 + 8 * (label % 3)}" y="${y + 13 + 11 * Math.floor(label / 3)}" font-size="9">${label + 1}</text>`;
  return `<path d="M${x} ${y}h${CELL}v${CELL}h-${CELL}z" fill="${fill}" stroke="#aaa"/>${domain.map(digit).join('')}`;
}

const size = SIDE * CELL;
const panels = states.map((state, index) =>
  [
    `<g transform="translate(${MARGIN + index * (size + MARGIN)} ${2 * MARGIN})">`,
    `<text x="${size / 2}" y="-9" font-size="13">${titles[index]}</text>`,
    domainsOf(state, labels).map(cell).join(''),
    `<path d="M0 0H${size}V${size}H0zM${size / 2} 0V${size}M0 ${2 * CELL}H${size}M0 ${4 * CELL}H${size}" fill="none" stroke="#222"/>`,
    '</g>',
  ].join('\n'),
);
const [width, height] = [MARGIN + states.length * (size + MARGIN), size + 3 * MARGIN];
const svg = [
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" text-anchor="middle">`,
  '<title>The candidates of a Sudoku, as discrete relaxation prunes them</title>',
  `<rect width="${width}" height="${height}" fill="#fff"/>`,
  ...panels,
  '</svg>\n',
];
writeFileSync(new URL('../../docs/images/relaxation.svg', import.meta.url), svg.join('\n'));
console.log(`${domainsOf(states[3], labels).filter(({ length }) => length === 1).length} cells are settled.`);

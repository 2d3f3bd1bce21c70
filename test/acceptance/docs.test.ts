import { expect, it } from 'vitest';
import { generatedPages } from '../../scripts/docs/pages.js';
import { PAGES } from '../support/pages.js';

it('every export and code is documented, and the generated pages are current', () => {
  const pages = generatedPages();
  expect(pages.flatMap(({ gaps }) => gaps)).toEqual([]);
  const stale = pages.filter(({ path, text }) => PAGES.get(path) !== text).map(({ path }) => path);
  expect(stale, 'Run `npm run docs`').toEqual([]);
  const stored = [...PAGES.keys()].filter((path) => path.startsWith('docs/reference/api/'));
  expect(pages.map(({ path }) => path)).toEqual(expect.arrayContaining(stored));
});

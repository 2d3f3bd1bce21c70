import { apiPages } from './api.js';
import { codesPage } from './codes.js';
import { loadSource, type Page } from './source.js';

/** Every page that is made from the source's declarations. */
export function generatedPages(): Page[] {
  const program = loadSource();
  return [...apiPages(program), codesPage(program)];
}

// The little of XML that XCSP3 needs.
import type { XmlElement } from '@rgrove/parse-xml';
import { badData, positionOf, quote } from '../../../formats/index.js';
import { atLine } from './problem.js';

export type { XmlElement };

/** They never change what an element means. */
const HARMLESS = ['id', 'class', 'note'];

export interface XmlFile {
  readonly root: XmlElement;
  /** Gives the errors of `work` the line of `element`. */
  at<T>(element: XmlElement, work: () => T): T;
}

/** No entity is defined or fetched. */
export async function parseXmlFile(text: string): Promise<XmlFile> {
  const { parseXml, XmlError } = await import('@rgrove/parse-xml');
  // XML allows nothing before its declaration, not even a blank line.
  const start = text.length - text.trimStart().length;
  const lineAt = (offset: number): number => positionOf(text, start + offset).line;
  try {
    const root = parseXml(text.slice(start), { includeOffsets: true }).root as XmlElement;
    return { root, at: (element, work) => atLine(() => lineAt(element.start), work) };
  } catch (error) {
    if (error instanceof RangeError) throw badData('Its elements are nested too deeply.');
    if (!(error instanceof XmlError)) throw error;
    throw badData(`Line ${lineAt(0) + error.line - 1}: This is not XML. ${error.message.split(' (line ')[0]}.`);
  }
}

export const childrenOf = ({ children }: XmlElement): XmlElement[] =>
  children.filter((child): child is XmlElement => child.type === 'element');

export const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** Anything that is not understood might change the problem, and so is refused. */
export function allowOnly(element: XmlElement, attributes: readonly string[], children: readonly string[] = []): void {
  const attribute = Object.keys(element.attributes).find((name) => ![...HARMLESS, ...attributes].includes(name));
  if (attribute !== undefined)
    throw badData(`The attribute ${quote(attribute)} of <${element.name}> is not supported.`);
  const child = childrenOf(element).find(({ name }) => !children.includes(name));
  if (child) throw badData(`${quote(`<${child.name}>`)} is not supported in <${element.name}>.`);
}

export function onlyChild(element: XmlElement, ...names: readonly string[]): XmlElement {
  const found = childrenOf(element).filter(({ name }) => names.includes(name));
  if (found.length === 1) return found[0];
  throw badData(
    `<${element.name}> needs one ${names.map((name) => `<${name}>`).join(' or ')}, but has ${found.length}.`,
  );
}
